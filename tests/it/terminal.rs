//! The command line as a person meets it: crawled text stays text, and the shell completes flags.

use std::process::{Command, Stdio};

use crate::support::*;

/// Sets the window's title, clears the screen by a C1 control, and reverses the rest of the line.
const COMMANDS: &str = "\x1b]0;title\x07\u{9b}2J\u{202e}";

#[track_caller]
fn assert_harmless(output: &str) {
    assert!(!output.contains("\x1b]") && !output.contains(['\x07', '\u{9b}', '\u{202e}']), "{output:?}");
}

fn site() -> Site {
    let site = Site::new();
    let body = format!("<p>Before {COMMANDS} after. {}</p>", prose("home", 4));
    site.set("/", Reply::html(html(&format!("Title {COMMANDS}"), &body, &[format!("/link{COMMANDS}")])));
    site.set("/robots.txt", Reply::text("User-agent: *\nDisallow: /link"));
    site.set("/odd", Reply::new("x/\u{9b}2J\u{202e}", "?"));
    let entry = format!("<loc>{}{COMMANDS};=1+1</loc><lastmod>{COMMANDS}</lastmod>", site.url("/link"));
    let fields = "<changefreq>=1+1</changefreq><priority>@SUM(1)</priority>";
    site.set("/sitemap.xml", Reply::text(format!("<urlset><url>{entry}{fields}</url></urlset>")));
    site
}

#[test]
fn messages_and_summaries_hold_no_commands() {
    let site = site();
    for command in ["extract", "crawl"] {
        let run = Folder::new().run(&[command, &site.url("/odd"), "--no-robots"]).exits(1).says("x/\u{fffd}2j\u{fffd}");
        assert_harmless(&format!("{}{}", run.stdout, run.stderr));
    }
}

#[test]
fn a_map_holds_no_commands_and_its_csv_no_formulas() {
    let site = site();
    for format in ["txt", "jsonl", "csv"] {
        let run = Run::of(sitemill().args(["map", &site.url("/"), "--format", format])).exits(0).says("/link%1B");
        assert_harmless(&format!("{}{}", run.stdout, run.stderr));
        let mut cells = run.stdout.split([',', ';', '\n']).map(|cell| cell.trim_start_matches('"'));
        assert_eq!(cells.any(|cell| cell.starts_with(['=', '+', '-', '@'])), format != "csv", "{}", run.stdout);
    }
}

#[test]
#[ignore = "needs util-linux's `script`, for a terminal"]
fn a_terminal_is_given_no_commands_and_a_pipe_the_exact_text() {
    let (site, out) = (site(), Folder::new());
    assert!(out.run(&["extract", &site.url("/")]).exits(0).stdout.contains('\u{202e}'));
    for (arguments, shown) in
        [("extract", "Before"), ("extract -f json", "Before"), ("crawl", "1 page"), ("map", "/link")]
    {
        let line = format!("\"$SITEMILL\" {arguments} {}", site.url("/"));
        let mut script = Command::new("script");
        script
            .args(["--quiet", "--return", "--command", &line, "/dev/null"])
            .current_dir(out.path())
            .stdin(Stdio::null());
        script.env_clear().envs([("SITEMILL", env!("CARGO_BIN_EXE_sitemill")), ("TERM", "xterm")]);
        assert_harmless(&Run::of(&mut script).exits(0).says(shown).stdout);
    }
}

#[test]
fn each_shell_gets_completions_of_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Run::of(sitemill().args(["completions", shell])).exits(0).says("extract").says("max-pages");
    }
    Run::of(sitemill().args(["completions", "tcsh"])).exits(2).says("bash");
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_a_flag() {
    let script = r#"source <("$0" completions bash); COMP_WORDS=(sitemill crawl --max-p) COMP_CWORD=2
        _sitemill sitemill --max-p crawl; echo "${COMPREPLY[@]}""#;
    let run = Run::of(Command::new("bash").args(["-c", script, env!("CARGO_BIN_EXE_sitemill")])).exits(0);
    assert_eq!(run.stdout, "--max-pages\n");
}
