//! A loopback connection.

use core::net::Ipv4Addr;

use windows_sys::Win32::Networking::WinSock::{
    AF_INET, INVALID_SOCKET, SOCK_STREAM, SOCKADDR_IN, SOCKET, WSADATA, WSAStartup, connect, send,
    socket,
};

use super::io::Error;

const WINSOCK_VERSION: u16 = 0x0202;

pub struct Connection(SOCKET);

impl Connection {
    pub fn to_loopback(port: u16) -> Result<Self, Error> {
        // SAFETY: the first call writes one structure, and the second takes integers.
        let opened = unsafe {
            WSAStartup(WINSOCK_VERSION, &mut WSADATA::default());
            socket(AF_INET.into(), SOCK_STREAM, 0)
        };
        let mut address =
            SOCKADDR_IN { sin_family: AF_INET, sin_port: port.to_be(), ..Default::default() };
        address.sin_addr.S_un.S_addr = Ipv4Addr::LOCALHOST.to_bits().to_be();
        // SAFETY: the address has that size.
        let connects = || unsafe {
            connect(opened, (&raw const address).cast(), size_of_val(&address) as i32) == 0
        };
        if opened != INVALID_SOCKET && connects() { Ok(Self(opened)) } else { Err(Error::last()) }
    }

    pub fn send_all(&self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            // SAFETY: there are that many bytes.
            let count = unsafe { send(self.0, bytes.as_ptr(), bytes.len().min(1 << 30) as i32, 0) };
            bytes = &bytes[usize::try_from(count).map_err(|_| Error::last())?..];
        }
        Ok(())
    }
}
