//! The source is laid out as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

type ModulePath = Vec<String>;

/// The folders of `src/`, in the order of the table in the architecture page. Each may use only those before it.
fn layers() -> Vec<String> {
    let table = include_str!("../../docs/architecture.md").split("| `src/` |").nth(1).unwrap().split("\n\n").next();
    table.unwrap().lines().filter_map(|row| Some(row.strip_prefix("| `")?.split('`').next()?.to_owned())).collect()
}

/// Each source file's module path and text, but for the crate's roots.
fn sources() -> BTreeMap<ModulePath, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
    let module = |file: &Path| {
        let stem = file.strip_prefix(&root).unwrap().with_extension("");
        stem.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect::<ModulePath>()
    };
    let files = files.filter(|file| file.extension().is_some_and(|extension| extension == "rs"));
    let sources = files.map(|file| (module(&file), std::fs::read_to_string(file).unwrap()));
    sources.filter(|(module, _)| module != &["lib"] && module != &["main"]).collect()
}

/// Adds each path in `tokens`, with the braces of `use` expanded. Test modules are passed over.
fn collect_paths(tokens: TokenStream, prefix: &[String], paths: &mut Vec<ModulePath>) {
    let (mut path, mut is_open, mut previous) = (prefix.to_vec(), true, String::new());
    for token in tokens {
        match &token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => is_open = previous == ":",
            TokenTree::Ident(name) if is_open => {
                path.push(name.to_string());
                is_open = false;
            }
            TokenTree::Group(group) if is_open && previous == ":" && group.delimiter() == Delimiter::Brace => {
                collect_paths(group.stream(), &std::mem::replace(&mut path, prefix.to_vec()), paths);
            }
            other => {
                paths.push(std::mem::replace(&mut path, prefix.to_vec()));
                is_open = !matches!(other, TokenTree::Ident(_));
                match other {
                    TokenTree::Ident(name) => path.push(name.to_string()),
                    TokenTree::Group(group) if previous != "tests" => collect_paths(group.stream(), &[], paths),
                    _ => {}
                }
            }
        }
        previous = if matches!(token, TokenTree::Group(_)) { String::new() } else { token.to_string() };
    }
    paths.push(path);
}

/// The paths in `text` that lead into this crate, from its root.
fn references(module: &[String], text: &str, modules: &BTreeSet<&ModulePath>) -> Vec<ModulePath> {
    let mut paths = Vec::new();
    collect_paths(text.parse().unwrap(), &[], &mut paths);
    let absolute = |path: ModulePath| {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match path[0].as_str() {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&module[..module.len() - ups], &path[ups..]].concat()),
            "self" => Some([module, &path[1..]].concat()),
            _ => modules.contains(&[module, &path[..1]].concat()).then(|| [module, &path].concat()),
        }
    };
    paths.into_iter().filter(|path| path.len() > 1).filter_map(absolute).collect()
}

/// What each file refers to. A name that a `mod.rs` passes on is traced to the module that it comes from.
fn dependencies(sources: &BTreeMap<ModulePath, String>) -> BTreeSet<(ModulePath, ModulePath)> {
    let modules: BTreeSet<&ModulePath> = sources.keys().collect();
    let mut passed_on = BTreeMap::new();
    for (module, text) in sources {
        for origin in references(module, text, &modules).into_iter().filter(|path| path.starts_with(module)) {
            let name = [&module[..], &origin[origin.len() - 1..]].concat();
            if origin.len() == module.len() + 2 && !modules.contains(&name) {
                passed_on.insert(name, origin);
            }
        }
    }
    let trace =
        |path: ModulePath| (1..=path.len()).find_map(|end| passed_on.get(&path[..end])).cloned().unwrap_or(path);
    let is_test = |module: &ModulePath| module.iter().any(|part| part == "tests");
    let uses = sources.iter().filter(|(module, _)| !is_test(module)).flat_map(|(module, text)| {
        references(module, text, &modules).into_iter().map(|path| (module.clone(), trace(path)))
    });
    uses.collect()
}

fn wrong_way_imports(sources: &BTreeMap<ModulePath, String>) -> Vec<String> {
    let layers = layers();
    let rank = |path: &ModulePath| layers.iter().position(|layer| *layer == path[0]);
    let wrong = dependencies(sources).into_iter().filter(|(from, to)| rank(to).is_none() || rank(to) > rank(from));
    wrong.map(|(from, to)| format!("{} uses {}", from.join("::"), to.join("::"))).collect()
}

/// The modules that depend on themselves by way of their siblings.
fn modules_in_cycles(sources: &BTreeMap<ModulePath, String>) -> Vec<String> {
    let mut edges: BTreeMap<ModulePath, BTreeSet<ModulePath>> = BTreeMap::new();
    for (from, to) in dependencies(sources) {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        if let Some((from, to)) = from.get(..=shared).zip(to.get(..=shared)).filter(|(_, to)| sources.contains_key(*to))
        {
            edges.entry(from.to_vec()).or_default().insert(to.to_vec());
        }
    }
    let is_in_cycle = |start: &&ModulePath| {
        let (mut reached, mut next) = (BTreeSet::new(), vec![*start]);
        while let Some(module) = next.pop() {
            next.extend(edges.get(module).into_iter().flatten().filter(|target| reached.insert(*target)));
        }
        reached.contains(start)
    };
    edges.keys().filter(is_in_cycle).map(|module| module.join("::")).collect()
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let sources = sources();
    let folders: BTreeSet<String> = sources.keys().map(|module| module[0].clone()).collect();
    assert_eq!(folders, layers().into_iter().collect());
    assert_eq!(wrong_way_imports(&sources), [""; 0]);
}

#[test]
fn no_modules_of_one_folder_depend_on_each_other_in_a_cycle() {
    assert_eq!(modules_in_cycles(&sources()), [""; 0]);
}

#[test]
fn only_the_fronts_print_exit_or_read_the_environment() {
    let forbidden =
        regex::Regex::new(r"\b(e?print(ln)?!|dbg!|std(out|err|in)\(\)|process::exit|env::var|::of_process\()").unwrap();
    // These two give the caller a way to read it, and let a test rewrite generated files.
    let is_exempt =
        |module: &str| module.starts_with("front") || ["input::environment", "input::reference"].contains(&module);
    for (module, text) in sources().into_iter().map(|(module, text)| (module.join("::"), text)) {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        assert!(is_exempt(&module) || module.contains("tests") || !forbidden.is_match(code), "{module}");
    }
}

#[test]
fn the_checks_see_through_braces_inline_paths_and_re_exports() {
    let sources = [
        ("base", "mod a; mod b; pub use a::A;"),
        ("base::a", "use super::{b::{self, B}};"),
        ("base::b", "fn f(a: super::A) { crate::engine::run(); } // crate::front::x"),
        ("engine", "use crate::{base::A, sink::Files};"),
    ];
    let sources =
        sources.map(|(module, text)| (module.split("::").map(str::to_owned).collect(), text.to_owned())).into();
    assert_eq!(wrong_way_imports(&sources), ["base::b uses engine::run", "engine uses sink::Files"]);
    assert_eq!(modules_in_cycles(&sources), ["base", "base::a", "base::b", "engine"]);
}
