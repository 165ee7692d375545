//! Accepts connections, and bounds what each may cost.

use super::{Site, routes};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::task::AbortHandle;

/// Connections that are not viewers. One more pushes the oldest out, so silent ones block nobody.
const MOST_GUESTS: usize = 32;
const MOST_REQUEST_BYTES: usize = 8192;
const REQUEST_TIME: Duration = Duration::from_secs(3);
/// A phone that has left the network never closes its connection. One that is there reconnects.
const LONGEST_CONNECTION: Duration = Duration::from_secs(30);

/// It runs until the sender is dropped.
pub fn spawn(
    listener: std::net::TcpListener,
    site: Arc<Site>,
) -> std::io::Result<(oneshot::Sender<()>, JoinHandle<()>)> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
    runtime.spawn(accept(listener, site));
    let (stop, stopped) = oneshot::channel();
    let thread = std::thread::Builder::new()
        .name("equidist-phone".into())
        .spawn(move || runtime.block_on(stopped).unwrap_or(()))?;
    Ok((stop, thread))
}

async fn accept(listener: TcpListener, site: Arc<Site>) {
    let mut guests: VecDeque<(AbortHandle, Arc<AtomicBool>)> = VecDeque::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file handles, most likely. Trying again at once would spin.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        guests.retain(|(task, is_viewer)| !task.is_finished() && !is_viewer.load(Relaxed));
        if guests.len() >= MOST_GUESTS
            && let Some((oldest, _)) = guests.pop_front()
        {
            oldest.abort();
        }
        let is_viewer = Arc::new(AtomicBool::new(false));
        guests.push_back((tokio::spawn(serve(stream, site.clone(), is_viewer.clone())).abort_handle(), is_viewer));
        // A request that has already arrived is answered before a flood can push it out.
        tokio::task::yield_now().await;
    }
}

async fn serve(stream: TcpStream, site: Arc<Site>, is_viewer: Arc<AtomicBool>) {
    let _ = stream.set_nodelay(true);
    let service = service_fn(|request| {
        let response = routes::answer(&request, &site);
        is_viewer.store(matches!(response.body(), routes::Content::Right(_)), Relaxed);
        std::future::ready(Ok::<_, Infallible>(response))
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(REQUEST_TIME).max_buf_size(MOST_REQUEST_BYTES).keep_alive(false);
    let _ = tokio::time::timeout(LONGEST_CONNECTION, http.serve_connection(TokioIo::new(stream), service)).await;
}
