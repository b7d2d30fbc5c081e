//! Blandfruit's `--debug`, against a listener on loopback.

use std::io::Read;
use std::net::TcpListener;

use crate::support::{LEVELS, Sandbox};

/// One test, as the language fixes the port.
#[test]
fn blandfruit_sends_each_command_to_its_listener() {
    let sandbox = Sandbox::with("a.bland", "\"a. COMMENT @4.*:>^none.");
    let listener = TcpListener::bind("127.0.0.1:42002").expect("the debug port is free");
    for level in LEVELS {
        sandbox.esoc(&["build", "a.bland", "--debug", level]).succeeds();
        assert_eq!(sandbox.program("a", "").fails_with(1, "`none`").text(), "a.");
        let mut trace = String::new();
        listener.accept().unwrap().0.read_to_string(&mut trace).unwrap();
        assert_eq!(trace, "\"\r\n@\r\n:\r\n>\r\n^\r\n");
    }
    drop(listener);
    assert_eq!(sandbox.program("a", "").fails_with(1, "42002").text(), "");
}
