//! The canonical style, rule by rule.

use porkchop_ide::format;
use porkchop_ir::{Source, with_compiler_stack};

#[track_caller]
fn check(table: &[(&str, &str)]) {
    // `A30` stands for a name of 30 letters, and so on.
    let expand = |text: &str| {
        let names =
            [("A30", "a".repeat(30)), ("B45", "b".repeat(45)), ("C99", "c".repeat(99)), ("宽24", "宽".repeat(24))];
        names.iter().fold(text.to_owned(), |text, (short, long)| text.replace(short, long))
    };
    for (input, expected) in table {
        let expected = expand(expected) + "\n";
        assert_eq!(format(&Source::new("", expand(input))).unwrap(), expected, "input: {input}");
        assert_eq!(format(&Source::new("", &expected)).unwrap(), expected, "second pass: {input}");
    }
}

#[test]
fn spacing() {
    check(&[
        ("0", "0"),
        ("\u{feff}\r\n\t{ \r\n }\r\n\r\n", "{}"),
        ("a  =  -b*c   max d in e", "a = -b * c max d in e"),
        ("f ( 1,2, ) [ 0 ] . g $ ( ) ++ as[ int ]is*int", "f(1, 2)[0].g$()++ as [int] is *int"),
        ("let(a:int,_)=@[1:( ),2:{ }]", "let (a: int, _) = @[1: (), 2: {}]"),
        ("$a,b,(x:int):int=x", "$ a, b (x: int): int = x"),
        ("$ (_)={1}", "$(_) = { 1 }"),
        ("fn f(a:@[(int,int):elementof(T,0)]):typeof( a )", "fn f(a: @[(int, int): elementof(T, 0)]): typeof(a)"),
        ("sizeof(a)+ ! >> & * @@ a", "sizeof (a) + !>>&*@@a"),
    ]);
}

#[test]
fn tokens_never_merge() {
    check(&[
        ("- - a", "- -a"),
        ("- -- a + + + b", "- --a + + +b"),
        ("& & a", "& &a"),
        (">> >> a", ">> >>a"),
        ("(- 1, - 1.5, -1, - 1 as float)", "(- 1, -1.5, -1, -1 as float)"),
        ("(0x1 .f, 0x1 .g, 1 .f)", "(0x1 .f, 0x1.g, 1.f)"),
    ]);
}

#[test]
fn literals_keep_their_text() {
    check(&[
        ("[0XfF,1_0,1E3,'\\x41']", "[0XfF, 1_0, 1E3, '\\x41']"),
        ("f( \"${ a+1 ;b }\t# no\" )", "f(\"${ a+1 ;b }\t# no\")"),
        ("{f(\"\"\" \n  a \n\n\n${ 1 # c\n}\"\"\")}", "{\n    f(\"\"\" \n  a \n\n\n${ 1 # c\n}\"\"\")\n}"),
    ]);
}

#[test]
fn only_a_choice_of_values_has_blocks_on_one_line() {
    check(&[
        ("x = if a {\n1\n} else if b {2} else {3}", "x = if a { 1 } else if b { 2 } else { 3 }"),
        ("x = if a {A30} else {B45}", "x = if a {\n    A30\n} else {\n    B45\n}"),
        ("if a {f()} else {g()}", "if a {\n    f()\n} else {\n    g()\n}"),
        ("fn f()={if a {1} else {2}}", "fn f() = {\n    if a { 1 } else { 2 }\n}"),
        ("fn f()=if a {x=1} else {2}", "fn f() = if a {\n    x = 1\n} else {\n    2\n}"),
        ("while a{b;c}", "while a {\n    b\n    c\n}"),
        ("fn g()yield{yield  break}", "fn g() yield {\n    yield break\n}"),
    ]);
}

#[test]
fn long_lines_break() {
    check(&[
        ("f(A30,A30,B45)", "f(\n    A30,\n    A30,\n    B45,\n)"),
        ("f(\"宽24\",\"宽24\")", "f(\n    \"宽24\",\n    \"宽24\",\n)"),
        ("f([A30,A30,B45])", "f([\n    A30,\n    A30,\n    B45,\n])"),
        ("f(1,$()={a;b})", "f(1, $() = {\n    a\n    b\n})"),
        ("x=A30+A30+B45+1", "x = A30 + A30 \\\n    + B45 + 1"),
        ("(A30+A30+B45)", "(A30 + A30\n    + B45)"),
        ("if A30&&A30&&B45{a}", "if A30 \\\n        && A30 \\\n        && B45 {\n    a\n}"),
        ("let A30=B45+A30", "let A30 = \\\n    B45 + A30"),
        ("B45[A30]=A30[A30-1]+B45+1", "B45[A30] = \\\n    A30[A30 - 1] \\\n        + B45 + 1"),
        ("let f=$A30,A30,B45(x:int)=x", "let f = $ A30, A30, \\\n    B45 (x: int) = x"),
        ("x.A30().A30().B45(1)", "x \\\n    .A30() \\\n    .A30() \\\n    .B45(1)"),
        ("println(\"C99\")", "println(\"C99\")"),
        ("fn f(A30:int)=\"C99\"", "fn f(A30: int) = \"C99\""),
    ]);
    let row = format!("    {}\n", ["1000,"; 16].join(" "));
    check(&[(&format!("[{}]", "1000,".repeat(32)), &format!("[\n{row}{row}]"))]);
}

#[test]
fn comments_and_single_blank_lines_stay() {
    check(&[
        ("#!x\n\n\n#a  \n\n1   #b\n\n\n#c", "#!x\n\n#a\n\n1 #b\n\n#c"),
        ("{\n\na\n\n\n\nb;#1\n\n#2\n\n}", "{\n    a\n\n    b #1\n\n    #2\n}"),
        ("{#1\n}", "{ #1\n}"),
        ("f(1, 2) # C99", "f(1, 2) # C99"),
        ("[1,2,#a\n3 #b\n,4,\n\n5\n#c\n]", "[\n    1, 2, #a\n    3, #b\n    4,\n\n    5,\n    #c\n]"),
        ("(a&& #1\nb)", "(a #1\n    && b)"),
        ("a+\\ #1\nb", "a \\ #1\n    + b"),
    ]);
}

#[test]
fn a_file_may_be_any_number_of_lines() {
    check(&[("\n1;2\n\n\n3 #a\n#b", "1\n2\n\n3 #a\n#b"), ("\n\n#a\n\n\n#b\n", "#a\n\n#b")]);
    assert_eq!(format(&Source::new("", " \n")).unwrap(), "");
}

#[test]
fn declarations() {
    check(&[
        ("struct  P < A,B, > ( a:A,b :Option< Option<B> >, )", "struct P<A, B>(a: A, b: Option<Option<B>>)"),
        ("struct P(A30:int,B45:int,c:string)", "struct P(\n    A30: int,\n    B45: int,\n    c: string,\n)"),
        ("enum E{\nA\nB(int,E);C,\n}", "enum E { A, B(int, E), C }"),
        ("enum E{A30,B45}", "enum E {\n    A30\n    B45\n}"),
        ("enum E{A, #a\nB}", "enum E {\n    A #a\n    B\n}"),
        ("fn f<T>(a:T):Option<T>=None", "fn f<T>(a: T): Option<T> = None"),
        ("import\"a.pc\"as  a;const N=1;test\"t\"{f()}", "import \"a.pc\" as a\nconst N = 1\ntest \"t\" {\n    f()\n}"),
        ("let test=match(1)\nfn match(try:int)=try", "let test = match(1)\nfn match(try: int) = try"),
    ]);
}

#[test]
fn patterns_ranges_and_catching() {
    check(&[
        (
            "match x{E . A|B( - 1.5,_ )=>1,'a' ..= 'z' if y=>{2};n:int=>3}",
            "match x {\n    E.A | B(-1.5, _) => 1\n    'a'..='z' if y => {\n        2\n    }\n    n: int => 3\n}",
        ),
        ("match x{A30|A30|B45=>1}", "match x {\n    A30 | A30 |\n    B45 => 1\n}"),
        ("for P(a,b)in 0 .. n-1{continue}", "for P(a, b) in 0..n - 1 {\n    continue\n}"),
        ("f(a [ .. 1],b:c[1 .. ],d is Some( e ),$((k,v))=v)", "f(a[..1], b: c[1..], d is Some(e), $((k, v)) = v)"),
        ("x=try{f()}\ncatch{0}", "x = try { f() } catch { 0 }"),
        ("try{f()}catch e{g()}", "try {\n    f()\n} catch e {\n    g()\n}"),
    ]);
}

#[test]
fn lines_without_braces_go_on_without_a_backslash_where_they_can() {
    check(&[
        ("0;x.A30().A30().B45(1)", "0\nx\n    .A30()\n    .A30()\n    .B45(1)"),
        ("0;let A30=B45+A30", "0\nlet A30 =\n    B45 + A30"),
        ("0;x #a\n#b\n.f()", "0\nx #a\n    #b\n    .f()"),
        ("0;x=A30+\nA30+B45+1", "0\nx = A30 + A30 \\\n    + B45 + 1"),
    ]);
}

#[test]
fn what_is_no_program_is_refused() {
    let too_deep = "(".repeat(300) + "1" + &")".repeat(300);
    for text in ["{", "1 +", "try { 1 }", "enum E {}", "\"open", "{a}\n}", &too_deep] {
        assert!(with_compiler_stack(|| format(&Source::new("", text)).is_err()), "{text:?}");
    }
}

#[test]
fn the_examples_are_formatted() {
    for example in crate::programs(&["examples"]) {
        assert!(format(&example).unwrap() == example.text(), "run `pork fmt` on {}", example.name());
    }
}
