//! A build whose files are missing, special, forbidden or in use.

use std::fs::{self, File};
use std::io::{Read, Write, pipe};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use rustix::fs::{CWD, FileType, Mode, mknodat};

use crate::process::{Running, built, esoc_after, receive};
use crate::support::{self, ESOC, Sandbox};

fn greeter() -> Sandbox {
    Sandbox::with("a.etr", "println('hi')")
}

#[test]
fn a_reader_of_the_old_output_never_sees_the_new() {
    let sandbox = greeter();
    sandbox.write("a", "old");
    let mut old = File::open(sandbox.path("a")).unwrap();
    sandbox.esoc(&["build", "a.etr"]).succeeds();
    let mut bytes = Vec::new();
    old.read_to_end(&mut bytes).unwrap();
    assert_eq!(bytes, b"old");
    sandbox.program("a", "").prints("hi\n");
}

#[test]
fn a_running_executable_can_be_replaced() {
    let sandbox = built("a.etr", "println(join('old ', input('?')))", "-O2");
    let (input, mut keyboard) = pipe().unwrap();
    let mut command = sandbox.command(sandbox.path("program"));
    command.stdin(input);
    let mut running = Running::start(command);
    running.expect("?");
    sandbox.write("a.etr", "println('new')");
    sandbox.esoc(&["build", "a.etr", "-o", "program"]).succeeds();
    sandbox.program("program", "").prints("new\n");
    keyboard.write_all(b"one\n").unwrap();
    running.finish().prints("old one\n");
}

#[test]
fn the_output_is_never_the_source_under_any_name() {
    let sandbox = greeter();
    fs::create_dir(sandbox.path("folder")).unwrap();
    symlink("a.etr", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("a.etr"), sandbox.path("hard")).unwrap();
    for output in ["a.etr", "folder/../a.etr", "soft", "hard"] {
        sandbox.esoc(&["build", "a.etr", "-o", output]).fails_with(1, "would overwrite");
    }
    // With no extension, the stem is the whole name.
    sandbox.esoc(&["build", "hard", "--lang", "ether"]).fails_with(1, "would overwrite");
    assert_eq!([sandbox.read("a.etr"), sandbox.read("hard")], [b"println('hi')"; 2]);
}

#[test]
fn the_output_is_never_another_programs_source() {
    let sandbox = greeter();
    for (name, source) in
        [("b.ETR", "println(2)"), ("script", "#!/usr/bin/env -S esoc run --lang kube\n65^")]
    {
        sandbox.write(name, source);
        sandbox.esoc(&["build", "a.etr", "-o", name]).fails_with(1, "would overwrite");
        assert_eq!(sandbox.read(name), source.as_bytes());
    }
    // What esoc has built under such a name is no source.
    for _ in 0..2 {
        sandbox.esoc(&["build", "a.etr", "-o", "built.kube"]).succeeds();
    }
}

#[test]
fn the_output_is_never_an_import_or_the_config() {
    let sandbox = greeter();
    sandbox.write("main.ascf", r#"~("lib/near.ascf")"#);
    sandbox.write("lib/near.ascf", r#"~("far.ascf")"#);
    sandbox.write("lib/far.ascf", "$(x,num)");
    sandbox.write("Config.json", "{}");
    for (source, output) in
        [("main.ascf", "lib/near.ascf"), ("main.ascf", "lib/far.ascf"), ("a.etr", "Config.json")]
    {
        let before = sandbox.read(output);
        sandbox.esoc(&["build", source, "-o", output]).fails_with(1, "would overwrite");
        assert_eq!(sandbox.read(output), before);
    }
}

#[test]
fn the_output_is_never_a_file_that_is_given_in_another_way() {
    let sandbox = greeter();
    let config = r#"{"File_picker": 0, "Default_file": "a.kubic"}"#;
    sandbox.write("Config.json", config);
    sandbox.write("a.kubic", "65^");
    for arguments in [
        "a.etr --emit runtime -o a.etr",
        "- --lang ether -o a.etr",
        "-o Config.json",
        "a.kubic --config Config.json -o Config.json",
    ] {
        let arguments: Vec<_> = ["build"].into_iter().chain(arguments.split(' ')).collect();
        esoc_after(&sandbox, "exec <a.etr", &arguments).fails_with(1, "would overwrite");
    }
    assert_eq!(sandbox.read("a.etr"), b"println('hi')");
    assert_eq!(sandbox.read("Config.json"), config.as_bytes());
}

/// The file is a pipe of the test's own, so that a regression cannot replace a real device.
#[test]
fn a_special_file_is_written_to_and_not_replaced() {
    let sandbox = greeter();
    let path = sandbox.path("pipe");
    mknodat(CWD, &path, FileType::Fifo, Mode::RUSR | Mode::WUSR, 0).unwrap();
    let mut pipe = File::options().read(true).write(true).open(&path).unwrap();
    sandbox.esoc(&["build", "a.etr"]).succeeds();
    let executable = sandbox.read("a");
    let mut command = sandbox.command(ESOC);
    command.args(["build", "a.etr", "-o", "pipe"]);
    let running = Running::start(command);
    assert!(receive(&mut pipe, executable.len()) == executable);
    running.finish().succeeds();
    assert!(fs::metadata(path).unwrap().file_type().is_fifo());

    // Only now is it safe to try devices.
    sandbox.esoc(&["build", "a.etr", "-o", "/dev/null"]).prints("");
    sandbox
        .esoc(&["build", "a.etr", "-o", "/dev/full"])
        .fails_with(1, "cannot write `/dev/full`: no space left");
}

#[test]
fn a_link_as_the_output_stays_a_link() {
    let sandbox = greeter();
    sandbox.write("bin/real", "old");
    symlink("bin/real", sandbox.path("a")).unwrap();
    sandbox.esoc(&["build", "a.etr"]).succeeds();
    assert!(sandbox.path("a").is_symlink());
    sandbox.program("bin/real", "").prints("hi\n");
}

#[test]
fn a_link_to_nothing_yet_is_followed() {
    let sandbox = greeter();
    fs::create_dir(sandbox.path("bin")).unwrap();
    symlink("bin/near", sandbox.path("a")).unwrap();
    symlink("far", sandbox.path("bin/near")).unwrap();
    sandbox.esoc(&["build", "a.etr"]).succeeds();
    assert!(sandbox.path("a").is_symlink() && sandbox.path("bin/near").is_symlink());
    sandbox.program("bin/far", "").prints("hi\n");

    symlink("loop", sandbox.path("loop")).unwrap();
    sandbox.esoc(&["build", "a.etr", "-o", "loop"]).fails_with(1, "links form a loop");
    assert!(sandbox.path("loop").is_symlink());
}

#[test]
fn a_descriptor_as_the_output_is_written_to() {
    let sandbox = greeter();
    let listing = sandbox.esoc(&["build", "a.etr", "--emit", "clif", "-o", "-"]).succeeds().stdout;
    for (setup, output) in [("exec >>log", "/dev/fd/1"), ("exec 5>>log", "/dev/fd/5")] {
        sandbox.write("log", "kept");
        esoc_after(&sandbox, setup, &["build", "a.etr", "--emit", "clif", "-o", output]).succeeds();
        assert!(sandbox.read("log") == [b"kept", &listing[..]].concat());
    }
}

#[test]
fn what_is_forbidden_is_called_so() {
    const NOBODY: u32 = 65534;
    let sandbox = greeter();
    sandbox.write("a.ascf", r#"~("closed/lib.ascf")"#);
    sandbox.write("closed/lib.ascf", "");
    sandbox.write("closed/inner/a.etr", "");
    sandbox.write("secret.etr", "");
    // Another user may not reach the checkout. A copy made by this process could be busy when run.
    support::run(Command::new("cp").arg(ESOC).arg(sandbox.path("esoc")), b"").succeeds();
    let set_mode = |(name, mode): (&str, u32)| {
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
    };
    let modes = [("esoc", 0o755), ("a.etr", 0o644), ("a.ascf", 0o644), ("secret.etr", 0)];
    modes.into_iter().chain([("closed", 0), (".", 0o555)]).for_each(set_mode);
    let outcomes = [
        ("secret.etr", "a", "cannot read `secret.etr`"),
        ("a.ascf", "a", "cannot read `closed/lib.ascf`"),
        ("a.etr", "a", "cannot write `a`"),
        ("a.etr", "closed/inner/a", "cannot write `closed/inner/a`"),
    ]
    .map(|(source, output, failure)| {
        let mut command = sandbox.command("./esoc");
        // Nothing is forbidden to root.
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        (support::run(command.args(["build", source, "-o", output]), b""), failure)
    });
    [("closed", 0o700), (".", 0o700)].into_iter().for_each(set_mode);
    for (outcome, failure) in outcomes {
        outcome.fails_with(1, &format!("{failure}: permission denied"));
    }
}

#[test]
fn each_trouble_with_a_file_has_its_own_message() {
    let sandbox = greeter();
    sandbox.write("folder.etr/a.txt", "");
    let build = |arguments: &[&str], message| {
        sandbox.esoc(&[&["build"], arguments].concat()).fails_with(1, message)
    };
    build(&["gone.etr"], "cannot read `gone.etr`: there is no such file");
    build(&["folder.etr"], "cannot read `folder.etr`: it is a folder");
    build(&["a.etr", "--config", "gone.json"], "cannot read `gone.json`: there is no such file");
    build(&["a.etr", "-o", "folder.etr"], "cannot write `folder.etr`: it is a folder");
    build(&["a.etr", "-o", "gone/"], "cannot write `gone/`: it names a folder");
    build(&["a.etr", "-o", "gone/a"], "cannot write `gone/a`: there is no");
    build(&["a.etr", "-o", "a.etr/a"], "cannot write `a.etr/a`: a part of its path is not a");
    build(&["a.etr", "-o", "/proc/a"], "cannot write `/proc/a`");
    let unknown = build(&["folder.etr/a.txt"], "cannot tell the language of `folder.etr/a.txt`");
    assert!(unknown.stderr.contains(".kubic") && unknown.stderr.contains("--lang"));
    assert_eq!(sandbox.names(), ["a.etr", "folder.etr"]);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_output_and_nothing_else() {
    let sandbox = greeter();
    sandbox.write("a", "old");
    esoc_after(&sandbox, "trap '' XFSZ; ulimit -f 2", &["build", "a.etr"])
        .fails_with(1, "cannot write `a`");
    assert_eq!(sandbox.read("a"), b"old");
    assert_eq!(sandbox.names(), ["a", "a.etr"]);
}

#[test]
fn a_limit_on_file_size_is_an_error_and_leaves_nothing() {
    let sandbox = greeter();
    esoc_after(&sandbox, "ulimit -f 2", &["build", "a.etr"]).fails_with(1, "too large");
    esoc_after(&sandbox, "ulimit -f 2", &["run", "a.etr"]).fails_with(1, "too large");
    let outside = ["build", "a.etr", "--linker", "ld"];
    esoc_after(&sandbox, "ulimit -f 2; export TMPDIR=.", &outside).fails_with(1, "too large");
    esoc_after(&sandbox, "ulimit -f 2", &["build", "a.etr", "-o", "-"]).fails_with(1, "too large");
    assert_eq!(sandbox.names(), ["a.etr"]);
}

#[test]
fn parallel_builds_do_not_collide() {
    let sandbox = Sandbox::new();
    let names = ["0", "1", "2", "3", "4", "5", "6", "7"];
    thread::scope(|scope| {
        for name in names {
            let sandbox = &sandbox;
            scope.spawn(move || {
                let source = format!("{name}/a.etr");
                sandbox.write(&source, format!("printnl({name})"));
                sandbox.esoc(&["build", &source, "-o", &format!("built{name}")]).succeeds();
                sandbox.esoc(&["build", &source]).succeeds();
                assert!(names.contains(&sandbox.program("a", "").succeeds().text().as_str()));
                sandbox.program(&format!("built{name}"), "").prints(name);
                sandbox.esoc(&["run", &source]).prints(name);
            });
        }
    });
    assert_eq!(sandbox.names().len(), 2 * names.len() + 1);
}

/// Watches the folder during the builds of a program that takes a while to write.
#[test]
fn an_unfinished_output_is_under_another_name() {
    let sandbox = Sandbox::with("a.bland", format!("\"{}.>", "A".repeat(1 << 20)));
    let build = || esoc_after(&sandbox, "umask 0; export TMPDIR=.", &["build", "a.bland"]);
    build().succeeds();
    let (size, is_done) = (sandbox.read("a").len() as u64, AtomicBool::new(false));
    let watch = || {
        while !is_done.load(Ordering::Relaxed) {
            assert_eq!(fs::metadata(sandbox.path("a")).unwrap().len(), size);
        }
    };
    let outcomes = thread::scope(|scope| {
        scope.spawn(watch);
        let outcomes = scope.spawn(|| [(); 10].map(|()| build())).join();
        is_done.store(true, Ordering::Relaxed);
        outcomes.unwrap()
    });
    assert!(outcomes.iter().all(|outcome| outcome.status.success()));
    assert_eq!(sandbox.names(), ["a", "a.bland"]);
}

#[test]
fn the_output_follows_the_umask() {
    let sandbox = greeter();
    for (setup, mode) in [("umask 022", 0o755), ("umask 077", 0o700)] {
        esoc_after(&sandbox, setup, &["build", "a.etr"]).succeeds();
        assert_eq!(fs::metadata(sandbox.path("a")).unwrap().permissions().mode() & 0o777, mode);
    }
}
