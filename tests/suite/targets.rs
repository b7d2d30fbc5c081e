//! The other targets, under qemu-user and Wine. `scripts/test-targets` runs these.
//!
//! Beside the conformance cases, they reach each function of the runtime's `sys` that those do not.

use std::io::Read;
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::sync::Mutex;

use crate::backtraces::{NESTED, NESTED_TRACE};
use crate::confinement::left_unread;
use crate::conformance::check_all;
use crate::platform::Platform;
use crate::process::Running;
use crate::screen::Screen;
use crate::support::{LANGUAGES, LEVELS, Outcome, Sandbox, run};

macro_rules! on_both {
 ($($check:ident),*) => {$(
  mod $check {
   use crate::platform::Platform;

   #[test]
   #[ignore = "needs qemu-user and the AArch64 runtime"]
   fn aarch64() { super::$check(Platform::Aarch64); }

   #[test]
   #[ignore = "needs Wine and the Windows runtime"]
   fn windows() { super::$check(Platform::Windows); }
  }
 )*};
}

on_both!(
    conformance,
    exhaustion,
    large_blocks,
    seeds,
    clocks,
    closed_pipe,
    terminal,
    trace,
    backtrace,
    unread_input,
    hello_world
);

pub struct Built(Platform, pub Sandbox);

impl Built {
    pub fn new(platform: Platform, name: &str, source: &str, flags: &[&str]) -> Self {
        let sandbox = Sandbox::with(name, source);
        platform
            .build(&sandbox, &[&[name, "-o", platform.executable()], flags].concat())
            .succeeds();
        Self(platform, sandbox)
    }

    pub fn command(&self) -> Command {
        self.0.command(&self.1, &self.1.path(self.0.executable()))
    }

    fn run(&self) -> Outcome {
        run(&mut self.command(), b"")
    }
}

fn conformance(platform: Platform) {
    LEVELS.into_iter().for_each(|level| check_all(level, platform));
}

fn exhaustion(platform: Platform) {
    let walk = format!("65^1({}1)", ">".repeat(50_000));
    for (name, source, message) in [
        ("a.etr", "printnl('A') define f: { f() println(1) } f()", "too deeply in `f`"),
        ("a.kubic", &walk, "out of tape"),
        (
            "a.etr",
            "printnl('A') let: s = 'abcdefghi' while(True): { s = join(s, s) }",
            "out of memory",
        ),
    ] {
        assert_eq!(
            Built::new(platform, name, source, &[]).run().fails_with(1, message).text(),
            "A"
        );
    }
}

fn backtrace(platform: Platform) {
    assert_eq!(Built::new(platform, "a.etr", NESTED, &["-g"]).run().stderr, NESTED_TRACE);
}

fn large_blocks(platform: Platform) {
    let source = "let: s = '' fornumb(3): { s = '' fornumb(900000): { s = join(s, 'abcdé') } } println(len(s)) println(slice(s, -6, 9999999, 1))";
    Built::new(platform, "a.etr", source, &[]).run().prints("4500000\néabcdé\n");
}

fn seeds(platform: Platform) {
    let source = "println(randint(0, pow(10, 30)))";
    let [here, there] =
        [Platform::Host, platform].map(|platform| Built::new(platform, "a.etr", source, &[]));
    let seeded =
        |program: &Built| run(program.command().env("ESOC_SEED", "7"), b"").succeeds().text();
    assert_eq!(seeded(&here), seeded(&there));
    assert_ne!(there.run().succeeds().text(), there.run().succeeds().text());
}

fn clocks(platform: Platform) {
    let source =
        "timer.start() msleep(30) println(timer.get()) println(slice(datetime(), 0, 4, 1))";
    let text = Built::new(platform, "a.etr", source, &[]).run().succeeds().text();
    let numbers: Vec<f64> = text.lines().map(|line| line.parse().unwrap()).collect();
    assert!(numbers[0] >= 0.03 && numbers[1] >= 2025.0, "{text}");
}

fn closed_pipe(platform: Platform) {
    let program = Built::new(platform, "a.kubic", "121(^)", &[]);
    let mut command = program.command();
    command.stdin(Stdio::null());
    let mut running = Running::start(command);
    running.expect("yyy");
    running.close_output();
    assert_eq!(running.finish().succeeds().stderr, "");
}

fn terminal(platform: Platform) {
    let source = "println(join('größe→', len(input('λ?')))) while(True): { }";
    let program = Built::new(platform, "a.etr", source, &[]);
    let mut screen = Screen::start_controlling(program.command());
    screen.wait_for("λ?");
    if platform == Platform::Windows {
        screen.wait_until_raw();
    }
    screen.type_in("éЖ\r");
    screen.wait_for("größe→2");
    screen.type_in("\x03");
    assert!(!screen.finish().0.success());

    // kube writes a character a byte at a time.
    let program = Built::new(platform, "a.kubic", "226^130^172^", &[]);
    Screen::start_controlling(program.command()).wait_for("€");
}

fn trace(platform: Platform) {
    static PORT: Mutex<()> = Mutex::new(());
    let _reserved = PORT.lock();
    let program = Built::new(platform, "a.bland", ":>", &["--debug"]);
    let listener = TcpListener::bind("127.0.0.1:42002").expect("the debug port is free");
    let reader = std::thread::spawn(move || {
        let mut trace = [0; 6];
        listener.accept().unwrap().0.read_exact(&mut trace).unwrap();
        trace
    });
    program.run().prints(".");
    assert_eq!(&reader.join().unwrap(), b":\r\n>\r\n");
    program.run().fails_with(1, "42002");
}

fn unread_input(platform: Platform) {
    let program = Built::new(platform, "a.etr", "println(input(''))", &[]);
    assert_eq!(left_unread(program.command(), "one\ntwo\n"), "two\n");
}

fn hello_world(platform: Platform) {
    let limit = if platform == Platform::Windows { 64 } else { 32 } << 10;
    for language in LANGUAGES {
        let source = std::fs::read_to_string(language.hello()).unwrap();
        let name = format!("a.{}", language.extension);
        let [first, second] = [(); 2]
            .map(|()| Built::new(platform, &name, &source, &[]).1.read(platform.executable()));
        assert!(first == second && first.len() <= limit, "{name}: {} bytes", first.len());
    }
}
