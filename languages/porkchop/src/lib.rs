//! Porkchop's lexer, parser and checker.
