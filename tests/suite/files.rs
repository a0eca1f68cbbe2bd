//! What is read from files and written to them. Nothing is dropped or replaced in silence.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

use crate::support::{Sandbox, repository};

fn sandbox() -> Sandbox {
    Sandbox::new().with("a.tip", "x = 1;\noutput x;")
}

const CHECK: &str = "check a.tip -a sign --html";

#[test]
fn a_link_is_followed() {
    let sandbox = sandbox().with("pages/old.html", "old");
    let path = |name: &str| sandbox.path().join(name);
    fs::set_permissions(path("pages/old.html"), PermissionsExt::from_mode(0o600)).unwrap();
    for (link, target) in [
        ("pages/near", "old.html"),
        ("far", "pages/near"),
        ("dangling", "pages/new.html"),
        ("circle", "circle"),
        ("program", "a.tip"),
    ] {
        symlink(target, path(link)).unwrap();
    }
    for (link, file) in [("far", "pages/old.html"), ("dangling", "pages/new.html")] {
        sandbox.run(&format!("{CHECK} {link}")).exits(0);
        assert!(
            path(link).is_symlink()
                && fs::read_to_string(path(file)).unwrap().ends_with("</html>\n")
        );
    }
    assert_eq!(fs::metadata(path("pages/old.html")).unwrap().permissions().mode() & 0o777, 0o600);
    symlink("results", path("out")).unwrap();
    sandbox.run("fuzz -a sign --programs 1 --shard 1/1 --out out").exits(0);
    assert!(path("results/shard-1-of-1.json").is_file());
    sandbox.run(&format!("{CHECK} circle")).exits(2).says("cannot write circle");
    sandbox.run(&format!("{CHECK} program")).exits(2).says("names a program");
    sandbox.run(&format!("{CHECK} pages")).exits(2).says("cannot write pages");
}

#[test]
fn a_fifo_is_written_into() {
    let sandbox = sandbox();
    for (name, command) in [
        ("page", format!("{CHECK} page")),
        ("shard-1-of-1.json", "fuzz -a sign --programs 2 --shard 1/1 --out .".into()),
    ] {
        let fifo = sandbox.path().join(name);
        assert!(Command::new("mkfifo").arg(&fifo).status().unwrap().success());
        let path = fifo.clone();
        let reader = std::thread::spawn(move || fs::read_to_string(path).unwrap());
        sandbox.run(&command).exits(0);
        assert!(fs::metadata(fifo).unwrap().file_type().is_fifo());
        assert!(reader.join().unwrap().contains("sign"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_is_open_as_output_keeps_what_it_has() {
    let sandbox = sandbox().with("log", "earlier\n");
    symlink("/proc/self/fd/1", sandbox.path().join("out")).unwrap();
    let log = fs::File::options().append(true).open(sandbox.path().join("log")).unwrap();
    assert!(sandbox.command(&format!("{CHECK} out")).stdout(log).status().unwrap().success());
    let log = fs::read_to_string(sandbox.path().join("log")).unwrap();
    assert!(log.starts_with("earlier\n") && log.contains("pass") && log.contains("</html>"));
}

#[test]
fn a_key_with_two_values_is_refused_wherever_it_stands() {
    let claim = |rest: &str| {
        format!(r#"{{"format": 1, "claims": [{{"at": "2", "side": "entry", {rest}}}]}}"#)
    };
    let twice = claim(r#""holds": "x == 9", "hol\u0064s": "x == 1""#);
    let finding = fs::read_to_string(repository().join("tests/formats/finding-1.json")).unwrap();
    let sandbox = sandbox()
        .with("twice.json", &twice)
        .with("same.json", claim(r#""holds": "x == 1", "holds": "x == 1""#))
        .with("finding.json", finding.replacen('{', r#"{"source": "x = 1;", "#, 1))
        .with(
            "it.sh",
            r#"echo '{"format": 1, "name": "it"}'; read -r _; cat twice.json; echo; read -r _"#,
        );
    sandbox.run("check a.tip --claims twice.json").exits(2).says("`holds` stands twice");
    sandbox.run("grade a.tip -a sign --answer twice.json").exits(2).says("`holds` stands twice");
    sandbox.run("check a.tip --analyzer 'sh it.sh'").exits(1).says("`holds` stands twice");
    sandbox.run("replay finding.json").exits(2).says("`source` stands twice");
    sandbox.run("check a.tip --claims same.json").exits(0);
}
