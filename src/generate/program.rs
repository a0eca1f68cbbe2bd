//! Whole programs: their functions, and each function's variables.

use super::Generator;
use super::dice::Dice;
use super::style::Style;
use super::types::{COMPOUND, Role, SIGNATURES, Signature, Type};
use crate::syntax::tree::{Declaration, Expr, Function, MAIN, Name, Return, Stmt, StmtKind, Tree};
use crate::syntax::{Language, Span};

pub struct Variable {
    pub name: String,
    pub ty: Type,
    /// A loop or a recursion counts with it, so nothing else may write it.
    pub reserved: bool,
    /// Whether it has been given a value on every way here.
    pub is_usable: bool,
}

/// The state of the generator while it writes one function.
pub struct Writer<'a, 'b> {
    pub dice: &'a mut Dice<'b>,
    pub generator: &'a Generator,
    pub style: &'a Style,
    /// Of every function but `main`.
    pub signatures: &'a [&'static Signature],
    pub roles: &'a [Role],
    /// Which function this is. It may call those before it freely, and the rest only under a guard.
    pub index: usize,

    pub variables: Vec<Variable>,
    /// How many more statements to write.
    pub budget: usize,
    /// Compound integer expressions written so far, to be repeated.
    pub written: Vec<Expr>,
}

pub fn function_name(index: usize) -> String {
    ["f", "g", "h"].get(index).map_or_else(|| format!("f{index}"), |&name| name.to_owned())
}

pub fn generate(generator: &Generator, dice: &mut Dice<'_>) -> Tree {
    let style = Style::draw(generator, dice);
    let allowed: Vec<_> = SIGNATURES.iter().filter(|it| style.allows_signature(it)).collect();
    let takes_no_function = |it: &&&Signature| !it.params.contains(&Type::Function);
    let callbacks: Vec<_> = allowed.iter().filter(takes_no_function).collect();
    let callback =
        callbacks[if dice.chance(50) { dice.within(0..=callbacks.len() - 1) } else { 0 }];
    let signatures: Vec<_> = (0..style.functions)
        .map(|index| {
            // A function value needs some function of its type, and the first one is that.
            let is_callback = style.function_values && (index == 0 || dice.chance(40));
            if is_callback { *callback } else { allowed[dice.within(0..=allowed.len() - 1)] }
        })
        .collect();
    let roles = Vec::from_iter(signatures.iter().map(|it| Role::draw(dice, it)));
    let share = style.size / (style.functions + 2);
    let functions = (0..=style.functions).map(|index| {
        let budget =
            if index < style.functions { share } else { style.size - share * style.functions };
        let (variables, written) = (Vec::new(), Vec::new());
        let (dice, style, signatures, roles) = (&mut *dice, &style, &signatures[..], &roles[..]);
        Writer { dice, generator, style, signatures, roles, index, variables, budget, written }
            .function()
    });
    let mut functions: Vec<_> = functions.collect();
    if style.identities {
        functions.extend(identities(dice));
    }
    Tree::new(Language::Tip, functions)
}

/// `id`, and `same`, which calls it. They are used at many types, so the program is typable only if
/// they are polymorphic.
fn identities(dice: &mut Dice<'_>) -> [Function; 2] {
    [("id", Expr::name("a")), ("same", Expr::call(Expr::name("id"), vec![Expr::name("a")]))].map(
        |(name, value)| Function {
            name: name.into(),
            params: vec!["a".into()],
            poly: dice.chance(75),
            result: Some(Return { value, span: Span::default() }),
            ..Function::fragment(Vec::new(), Vec::new())
        },
    )
}

impl Writer<'_, '_> {
    fn function(mut self) -> Function {
        let signature = self.signatures.get(self.index).copied();
        let main_params = [Type::Int; 2];
        let params = match signature {
            Some(signature) => signature.params,
            None => &main_params[..self.dice.weighted(&[(3, 0), (1, 1), (1, 2)])],
        };
        for &ty in params {
            self.declare(ty);
        }
        if signature.is_some() && self.style.recursion {
            self.variables[0].reserved = true;
        }
        let mut body = self.locals(signature.is_none());
        if signature.is_none() && self.style.has_long_loop {
            body.extend(self.long_loop().into_iter().flatten());
        }
        // A function that nothing calls would only be dead code.
        let mut due = self.index.checked_sub(1);
        while self.budget > 0 || due.is_some() {
            match due.take_if(|_| self.budget == 0 || self.dice.chance(20)) {
                Some(callee) => body.extend(
                    self.call_for_role(callee, None)
                        .unwrap_or_else(|| vec![self.call_statement(callee, None)]),
                ),
                None => self.statement(0, &mut body),
            }
        }
        let value = self
            .play_role(&mut body)
            .unwrap_or_else(|| self.expr(signature.map_or(Type::Int, |it| it.result), 1));
        let mut names = self.variables.iter().map(|variable| Name::from(variable.name.as_str()));
        let params: Vec<_> = names.by_ref().take(params.len()).collect();
        let declaration = Declaration { names: names.collect(), span: Span::default() };
        let declarations = [declaration].into_iter().filter(|it| !it.names.is_empty()).collect();
        let function = Function::fragment(declarations, body);
        if self.signatures.is_empty() && params.is_empty() && self.dice.chance(50) {
            return function;
        }
        let name = signature.map_or_else(|| MAIN.to_owned(), |_| function_name(self.index));
        let result = Some(Return { value, span: Span::default() });
        Function { name: name.as_str().into(), params, result, ..function }
    }

    /// Declares the locals, and gives the statements that initialise them.
    fn locals(&mut self, is_main: bool) -> Vec<Stmt> {
        let most = 1 + (self.budget / 3).min(3) + self.budget / 20;
        let mut types =
            vec![Type::Int; self.dice.within(if is_main { 2..=most + 1 } else { 1..=most })];
        let compound: Vec<_> = COMPOUND.iter().filter(|&&ty| self.style.allows(ty)).collect();
        for _ in 0..self.dice.within(usize::from(is_main)..=most) {
            // Variables of one type are what can alias each other.
            let again =
                types.last().filter(|&&ty| ty != Type::Int && self.dice.chance(35)).copied();
            types.extend(again.or_else(|| self.dice.pick(&compound).map(|&&ty| ty)));
        }
        let mut body = Vec::new();
        for ty in types {
            let left_alone = self.dice.chance(if ty == Type::Int { 10 } else { 0 }) || self.slip();
            let value = (!left_alone).then(|| self.first_value(ty));
            let place = self.declare(ty);
            body.extend(value.map(|value| Stmt::from(StmtKind::Assign { place, value })));
        }
        self.budget = self.budget.saturating_sub(body.len() / 2).max(1);
        body
    }

    pub fn declare(&mut self, ty: Type) -> Expr {
        let number = self.variables.iter().filter(|it| it.ty.letter() == ty.letter()).count();
        let name = match ["x", "y", "z", "u", "v", "w"].get(number) {
            Some(&name) if ty == Type::Int => name.to_owned(),
            _ => format!("{}{}", ty.letter(), number + 1),
        };
        let expr = Expr::name(&name);
        self.variables.push(Variable { name, ty, reserved: false, is_usable: true });
        expr
    }

    /// Whether to make a mistake here.
    pub fn slip(&mut self) -> bool {
        self.style.sloppy && self.dice.chance(4)
    }
}
