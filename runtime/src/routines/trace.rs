//! A debug trace, sent to a listener on this machine.

use core::cell::RefCell;

use super::integer;
use super::text::Characters;
use crate::abi::Site;
use crate::fault::Fault;
use crate::one_thread::OneThread;
use crate::sys::Connection;
use crate::value::Lent;

static LISTENER: OneThread<RefCell<Option<(Connection, u16)>>> = OneThread(RefCell::new(None));

pub fn connect(port: Lent, site: Site) {
    let port = integer::saturate(&port) as u16;
    match Connection::to_loopback(port) {
        Ok(connection) => *LISTENER.borrow_mut() = Some((connection, port)),
        Err(error) => {
            let fault = Fault::at(site).say("cannot reach a debug listener on 127.0.0.1, port ");
            fault.number(port.into()).cause(error).end()
        }
    }
}

pub fn send(text: Lent, site: Site) {
    if let Some((connection, port)) = &*LISTENER.borrow()
        && let Err(error) = connection.send_all(Characters::of(&text).to_utf8().as_bytes())
    {
        let fault = Fault::at(site).say("cannot send the debug trace to 127.0.0.1, port ");
        fault.number((*port).into()).cause(error).end();
    }
}
