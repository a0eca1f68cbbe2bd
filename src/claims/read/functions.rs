//! Claims about functions, calls, types and the file.

use super::Reader;
use crate::claims::{FileStates, Types};
use crate::ir::{CallId, FunctionId, VarId};
use crate::support::text;

impl Reader<'_> {
    pub fn function(&self, name: &str) -> Result<FunctionId, String> {
        self.program.function_named(name).ok_or_else(|| {
            let known = self.program.functions.iter().map(|function| function.name.as_str());
            format!("the program has no function `{name}`{}", text::suggestion(name, known))
        })
    }

    pub fn file(&mut self) -> Result<FileStates, String> {
        let states = self.list("file", |_, state| match state {
            "open" | "closed" => Ok(state == "open"),
            _ => Err(format!("the file is `open` or `closed`, and never `{state}`")),
        })?;
        Ok(FileStates { open: states.contains(&true), closed: states.contains(&false) })
    }

    pub fn call(&mut self) -> Result<(CallId, Vec<FunctionId>), String> {
        let (name, program) = (self.text("call")?, self.program);
        let site = program.calls.indices().find(|&site| program.call_name(site) == name.trim());
        let site =
            site.ok_or_else(|| format!("no call has its opening parenthesis at `{name}`"))?;
        Ok((site, self.list("targets", Self::function)?))
    }

    pub fn assigns(&mut self) -> Result<(FunctionId, Vec<VarId>), String> {
        let (name, program) = (self.text("procedure")?, self.program);
        let procedure = self.function(&name)?;
        if !program.rules().has_procedures || Some(procedure) == program.main() {
            return Err(format!("`{name}` is no WHILE procedure"));
        }
        Ok((
            procedure,
            self.list("assigns", |this, name| {
                this.variable_of(program.functions.last_idx(), name)
            })?,
        ))
    }

    pub fn typed(&mut self, types: &mut Types) -> Result<(), String> {
        if !self.program.rules().is_typed {
            return Err("only TIP programs have types".into());
        }
        let (name, text) = (self.text("name")?, self.text("type")?);
        let (function, variable) =
            name.split_once('.').map_or((&*name, None), |(f, x)| (f, Some(x)));
        let function = self.function(function)?;
        let var = variable.map(|name| self.variable_of(function, name)).transpose()?;
        let node =
            types.parse(&text).map_err(|why| format!("in `{}`: {why}", text::brief(&text, 60)))?;
        types.named.push((function, var, node));
        Ok(())
    }

    pub fn closures(&mut self) -> Result<(usize, Vec<usize>), String> {
        let binder = |this: &Self, name: &str| {
            let found = this.program.binders().iter().position(|binder| binder.name.text == name);
            found.ok_or_else(|| format!("no λ binds `{name}`"))
        };
        let variable = self.text("variable").and_then(|name| binder(self, &name))?;
        Ok((variable, self.list("closures", binder)?))
    }
}
