//! The reading on a phone: a read-only page, served on one local address to whoever has its link.
//! It sees only the [`Display`], and has a thread of its own that the audio never waits for.

mod events;
mod routes;
mod server;

use equidist_core::display::Display;
use std::io;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use tokio::sync::{Semaphore, oneshot};

pub const MOST_VIEWERS: usize = 8;
/// A phone's browser keeps its photo for one address and port, so "any port" tries these first. They lie below the
/// ports that systems hand out.
const USUAL_PORTS: std::ops::Range<u16> = 27_343..27_351;

#[derive(Debug, thiserror::Error)]
pub enum ServerError {
    #[error("port {} is busy; choose another, or 0 for any", .0.port())]
    Busy(SocketAddr),
    #[error("{0} is not one of this computer's addresses; is the network connected?")]
    NotLocal(IpAddr),
    #[error("{0} would listen on every network; choose one of this computer's addresses")]
    Everywhere(IpAddr),
    #[error("cannot serve the phone page: {0}")]
    Other(#[from] io::Error),
}

/// What every connection shares.
struct Site {
    token: String,
    display: Box<dyn Fn() -> Display + Send + Sync>,
    seats: Arc<Semaphore>,
}

/// Dropping it closes the socket and ends the thread.
pub struct Server {
    address: SocketAddr,
    site: Arc<Site>,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

fn bind(address: SocketAddr) -> Result<TcpListener, ServerError> {
    if address.ip().to_canonical().is_unspecified() {
        return Err(ServerError::Everywhere(address.ip()));
    }
    TcpListener::bind(address).map_err(|error| match error.kind() {
        io::ErrorKind::AddrInUse => ServerError::Busy(address),
        io::ErrorKind::AddrNotAvailable => ServerError::NotLocal(address.ip()),
        _ => error.into(),
    })
}

impl Server {
    pub fn start(
        address: SocketAddr,
        display: impl Fn() -> Display + Send + Sync + 'static,
    ) -> Result<Self, ServerError> {
        Self::serve(bind(address)?, display)
    }

    fn serve(
        listener: TcpListener,
        display: impl Fn() -> Display + Send + Sync + 'static,
    ) -> Result<Self, ServerError> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        let token = format!("{:032x}", u128::from_le_bytes(random));
        let site = Arc::new(Site { token, display: Box::new(display), seats: Arc::new(Semaphore::new(MOST_VIEWERS)) });
        Ok(Self { address: listener.local_addr()?, running: Some(server::spawn(listener, site.clone())?), site })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn link(&self) -> String {
        format!("http://{}/{}/", self.address, self.site.token)
    }

    pub fn viewers(&self) -> usize {
        MOST_VIEWERS - self.site.seats.available_permits()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// The server, if it is on. It is no parameter and is never saved, so only a person can switch it on.
#[derive(Clone, Default)]
pub struct Switch {
    server: Arc<Mutex<Option<Server>>>,
    last_port: Arc<Mutex<Option<u16>>>,
}

impl Switch {
    /// Gives the page's link.
    pub fn turn_on(
        &self,
        address: SocketAddr,
        display: impl Fn() -> Display + Send + Sync + 'static,
    ) -> Result<String, ServerError> {
        let mut last_port = self.last_port.lock().unwrap_or_else(PoisonError::into_inner);
        let preferred = last_port.iter().copied().chain(USUAL_PORTS).filter(|_| address.port() == 0);
        let free = preferred.map(|port| SocketAddr::new(address.ip(), port)).find_map(|own| bind(own).ok());
        let server = Server::serve(free.map_or_else(|| bind(address), Ok)?, display)?;
        *last_port = Some(server.address.port());
        Ok(self.server().insert(server).link())
    }

    pub fn server(&self) -> MutexGuard<'_, Option<Server>> {
        self.server.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// This computer's addresses with their interfaces' names, the likeliest first. Nothing is contacted.
pub fn local_addresses() -> io::Result<Vec<(IpAddr, String)>> {
    // A link-local IPv6 address needs a zone, which no browser takes.
    let is_usable = |interface: &if_addrs::Interface| {
        interface.is_loopback() && interface.ip().is_ipv4()
            || interface.is_oper_up()
                && !interface.is_loopback()
                && !(interface.ip().is_ipv6() && interface.is_link_local())
    };
    let mut found: Vec<_> = if_addrs::get_if_addrs()?
        .into_iter()
        .filter(is_usable)
        .map(|interface| (interface.ip(), interface.name))
        .collect();
    found.sort_by_key(|(address, _)| (address.is_loopback(), address.is_ipv6()));
    Ok(found)
}
