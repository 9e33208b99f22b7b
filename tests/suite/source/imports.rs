//! Reads which source file uses which, through `use` trees, paths in the code and re-exports.

use crate::project::{files_under, in_repository};
use std::collections::BTreeMap;
use std::fs;

/// From the crate's root.
pub type ModulePath = Vec<String>;

#[derive(Default)]
pub struct Module {
    used: Vec<ModulePath>,
    /// By the name under which each is known here.
    imported: BTreeMap<String, ModulePath>,
}

pub struct Imports(pub BTreeMap<ModulePath, Module>);

/// Words, `::`, and single marks. Comments and a file's own tests are left out.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens: Vec<String> = Vec::new();
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    for line in code.lines().map(|line| line.split("//").next().unwrap()) {
        let mut before = ' ';
        for letter in line.chars() {
            if (is_in_word(before) && is_in_word(letter)) || (before, letter) == (':', ':') {
                tokens.last_mut().unwrap().push(letter);
            } else if letter != ' ' {
                tokens.push(letter.into());
            }
            before = letter;
        }
    }
    tokens
}

/// Adds the paths of the tree that starts at `tokens[*at]`, each with the name that it gets.
fn read_tree(tokens: &[String], at: &mut usize, mut path: ModulePath, found: &mut Vec<(String, ModulePath)>) {
    loop {
        match tokens[*at].as_str() {
            "{" => {
                while tokens[*at] != "}" && tokens[*at + 1] != "}" {
                    *at += 1;
                    read_tree(tokens, at, path.clone(), found);
                }
                *at += 1 + usize::from(tokens[*at] != "}");
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.to_owned()),
        }
        *at += 1;
        if tokens[*at] != "::" {
            *at += 2 * usize::from(tokens[*at] == "as");
            let name = if tokens[*at - 1] == "self" { path.last().unwrap() } else { &tokens[*at - 1] };
            return found.push((name.clone(), path));
        }
        *at += 1;
    }
}

fn read_module(own: &ModulePath, text: &str) -> Module {
    let (tokens, mut module, mut at) = (tokens(text), Module::default(), 0);
    let is_child = |name: &String| tokens.windows(3).any(|own| own[0] == "mod" && own[1] == *name && own[2] == ";");
    while at + 1 < tokens.len() {
        let is_start = tokens[at + 1] == "::" && (at == 0 || !["::", "in"].contains(&tokens[at - 1].as_str()));
        if !is_start || !(["crate", "super", "self"].contains(&tokens[at].as_str()) || is_child(&tokens[at])) {
            at += 1;
            continue;
        }
        let is_import = at > 0 && tokens[at - 1] == "use";
        let is_export = is_import && at > 1 && ["pub", ")"].contains(&tokens[at - 2].as_str());
        let mut found = Vec::new();
        read_tree(&tokens, &mut at, own.clone(), &mut found);
        for (name, path) in found {
            // A re-export is no use, unless the file names it again.
            if !is_export || tokens.windows(2).filter(|own| own[1] == name && own[0] != "mod").count() > 1 {
                module.used.push(path.clone());
            }
            module.imported.extend(is_import.then_some((name, path)));
        }
    }
    module
}

impl Imports {
    pub fn of(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let module = |(file, text): (String, String)| {
            let names = file.trim_end_matches(".rs").split(['/', '\\']).filter(|name| !["mod", "lib"].contains(name));
            let path: ModulePath = names.map(str::to_owned).collect();
            (path.clone(), read_module(&path, &text))
        };
        Self(files.into_iter().map(module).filter(|(path, _)| !path.iter().any(|name| name == "tests")).collect())
    }

    pub fn of_source() -> Self {
        let source = in_repository("src");
        let files = files_under(&source).into_iter().filter(|file| file.extension().is_some_and(|own| own == "rs"));
        Self::of(files.map(|file| {
            (file.strip_prefix(&source).unwrap().to_str().unwrap().to_owned(), fs::read_to_string(&file).unwrap())
        }))
    }

    /// The module that defines what `path` names.
    fn home(&self, path: &[String]) -> ModulePath {
        let depth = (0..=path.len()).rev().find(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        match path.get(depth).and_then(|name| self.0[&path[..depth]].imported.get(name)) {
            Some(source) if *source != path[..=depth] => self.home(&[source, &path[depth + 1..]].concat()),
            _ => path[..depth].to_vec(),
        }
    }

    /// Each module, with one that it uses.
    pub fn uses(&self) -> impl Iterator<Item = (&ModulePath, ModulePath)> {
        self.0.iter().flat_map(move |(user, module)| module.used.iter().map(move |path| (user, self.home(path))))
    }
}
