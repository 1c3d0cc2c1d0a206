//! Shapes that chance would seldom assemble: those that the optimiser looks for, and the rarer syntax. Their holes are
//! filled with random code, which may or may not spoil the shape.

use crate::Writer;
use crate::scope::Function;
use crate::types::Type;

impl Writer {
    /// Some lines, for a function that has fuel and is in no loop.
    pub(crate) fn motif(&mut self, depth: usize) -> String {
        let item = if self.one_in(2) { self.pick(&[Type::Int, Type::String]) } else { self.some_type() };
        self.unsure(|this| match this.rng.usize(..10) {
            0 | 1 => this.built_list(&item, depth),
            2 | 3 => this.grid(&item, depth),
            4 | 5 => this.pipeline(&item, depth),
            6 => this.higher_order(&item, depth),
            7 => this.tree(&item, depth),
            8 => this.endless_loop(&item, depth),
            _ => this.rare_syntax(&item),
        })
    }

    /// Declares a new variable, and gives its name and its `let`.
    fn new_variable(&mut self, ty: &Type, value: String) -> (String, String) {
        let name = self.unique_name();
        self.declare(&name, ty);
        (name.clone(), format!("let {name}: {ty} = {value}"))
    }

    /// The inside of a loop, in which `bound` is a variable too.
    fn loop_lines(&mut self, bound: &[(&str, &Type)], depth: usize) -> String {
        self.scoped(|this| {
            bound.iter().for_each(|(name, ty)| this.declare(name, ty));
            let may_break = std::mem::replace(&mut this.frame().may_break, true);
            this.frame().loops += 1;
            let lines = this.repeat(0..3, |this| this.statement(depth.min(1))).join("\n");
            this.frame().loops -= 1;
            this.frame().may_break = may_break;
            lines
        })
    }

    fn built_list(&mut self, item: &Type, depth: usize) -> String {
        let first = self.scoped(|this| this.expression(item, depth));
        let ((list, declaration), i) = (self.new_variable(&Type::list(item), format!("[{first}]")), self.unique_name());
        let (pushed, lines) = (self.scoped(|this| this.expression(item, 1)), self.loop_lines(&[], depth));
        let (each, more) = (self.unique_name(), self.loop_lines(&[], depth));
        format!(
            "{declaration}\nlet {i} = 0\nwhile {i} < 3 {{\n{list} += {pushed}\n{lines}\n++{i}\n}}\n\
             for {each} in {list} {{\nif ++{i} > 7 {{ break }}\nprint(\"${each} \")\n{more}\n}}"
        )
    }

    /// Loops over a list of lists, whose rows may be one list.
    fn grid(&mut self, item: &Type, depth: usize) -> String {
        let (row_type, [i, j, row]) = (Type::list(item), [(); 3].map(|()| self.unique_name()));
        let rows = self.scoped(|this| this.repeat(2..4, |this| this.expression(&row_type, 1)));
        let (grid, declaration) = self.new_variable(&Type::list(&row_type), format!("[{}]", rows.join(", ")));
        let (outer, inner) = (self.loop_lines(&[], depth), self.loop_lines(&[(&row, &row_type)], depth));
        let store = if *item == Type::String { "+= \"+\" + cut" } else { "= " };
        format!(
            "{declaration}\nlet {i} = 0\nwhile {i} < 3 && {i} < sizeof {grid} {{\nlet {row} = {grid}[{i}]\nlet {j} = 0\n\
             while {j} < 3 && {j} < sizeof {row} {{\n{row}[{j}] {store}({grid}[0][0])\n{inner}\n++{j}\n}}\n\
             {outer}\n++{i}\n}}"
        )
    }

    fn pipeline(&mut self, item: &Type, depth: usize) -> String {
        let [source, link, first, second, each] = [(); 5].map(|()| self.unique_name());
        let (items, change) = (Type::list(item), Type::Function(vec![item.clone()], Box::new(item.clone())));
        let (list, f, g) =
            self.scoped(|it| (it.expression(&items, 1), it.expression(&change, 1), it.literal(&change, 1)));
        let step = self.pick(&[
            "for x in from { yield return f(x) }",
            "while >>from { yield return *from; yield return f(*from) }",
        ]);
        let peek = if self.one_in(3) { format!("if >>{first} {{ print(\"${{*{first}}} \") }}") } else { String::new() };
        if self.one_in(4) {
            self.declare(&first, &Type::Iterator(Box::new(item.clone())));
        }
        let lines = self.loop_lines(&[(&each, item)], depth);
        format!(
            "fn {source}(xs: {items}) yield {{ let n = 0; for x in xs {{ if ++n > 3 {{ yield break }}; yield return x }} }}\n\
             fn {link}(from: *{item}, f: {change}) yield {{ {step} }}\n\
             let {first} = {source}({list})\n{peek}\nlet {second} = {first}.{link}({f})\n\
             for {each} in {link}({second}, {g}) {{\nprint(\"${each} \")\n{lines}\n}}"
        )
    }

    fn higher_order(&mut self, item: &Type, depth: usize) -> String {
        let (name, change) = (self.unique_name(), Type::Function(vec![item.clone()], Box::new(item.clone())));
        let call =
            |this: &mut Self| this.scoped(|it| format!("{name}({}, {}, 2)", it.literal(&change, depth), it.leaf(item)));
        format!(
            "fn {name}(f: {change}, x: {item}, n: int): {item} = if n == 0 {{ x }} else {{ {name}(f, f(x), n - 1) }}\n\
             println(\"${{{}}} ${{{}}}\")",
            call(self),
            call(self)
        )
    }

    fn tree(&mut self, item: &Type, depth: usize) -> String {
        let ([grow, count], leaf) =
            ([(); 2].map(|()| self.unique_name()), self.scoped(|it| it.expression(item, depth)));
        let (tree, declaration) = self.new_variable(&Type::Any, format!("{grow}(3, ({leaf}, 'x', 'y') as any)"));
        let function =
            Function { name: count.clone(), parameters: vec![Type::Any], result: Type::Int, is_fuelled: false };
        self.frame().functions.push(function);
        format!(
            "fn {grow}(n: int, x: any): any = if n == 0 {{ x }} else {{ ({grow}(n - 1, x), {grow}(n - 1, n as any)) as any }}\n\
             fn {count}(t: any): int = {{\nif !(t is (any, any)) {{ return 1 }}\nlet (l, r) = t as (any, any)\n\
             {count}(l) + {count}(r)\n}}\n{declaration}\nprintln(\"${{{count}({tree})}}\")"
        )
    }

    fn endless_loop(&mut self, item: &Type, depth: usize) -> String {
        let ([stop, i], value) = ([(); 2].map(|()| self.unique_name()), self.scoped(|it| it.expression(item, 1)));
        let (kept, declaration) = self.new_variable(item, value);
        let (lines, rarely) = (self.loop_lines(&[], depth), self.scoped(|it| it.rarely(0)));
        // Only a program with failures is sure to end in a status.
        let leave = if self.frames.len() == 1 && !self.features.eval && self.may_fail() && self.features.failures {
            "return 5".to_owned()
        } else {
            format!("{stop}({i})")
        };
        format!(
            "fn {stop}(n: int): never = while true {{ exit(n) }}\n{declaration}\nlet {i} = 0\n\
             while true {{\n{kept} = if ++{i} > 2 {{ break }} else if {i} > 9 && {rarely} {{ {leave} }} else {{ {kept} }}\n{lines}\n}}"
        )
    }

    fn rare_syntax(&mut self, item: &Type) -> String {
        let ([a, b, f, each], value) = ([(); 4].map(|()| self.unique_name()), self.scoped(|it| it.expression(item, 1)));
        self.declare(&a, item);
        self.declare(&b, &Type::list(item));
        format!(
            "let ({a}: {item}, _) = ({value}, 0x1p-2)\nlet {b}: [typeof({a})] = []\n\
             {b} += (fn {f}(x: elementof(typeof({b}))) = x)({a})\n\
             for {each}: none in {b} {{ print(\"\"\"${each} \"raw\"\n${{0b1_01 + \\\n0o7}} \"\"\") }}\n\
             println(\"${{[readLine, $(): returnof((): string) = \"\\u0000E9\"][__LINE__ % 2]()}} ${{eof()}} ${{getargs()}} \
             ${{parseFloat(\"1e2\")}} ${{nanos() >= millis()}} ${{flush()}}\")"
        )
    }
}
