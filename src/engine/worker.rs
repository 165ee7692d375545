//! The thread that runs the session behind the audio. It polls, since waking it would be a system call
//! on the audio thread.

use super::Link;
use crossbeam_channel::{RecvTimeoutError, Sender, bounded};
use equidist_core::session::Session;
use std::thread::JoinHandle;
use std::time::Duration;

const BUSY_POLL: Duration = Duration::from_millis(10);
const IDLE_POLL: Duration = Duration::from_millis(50);

/// Dropping it ends the thread, and waits for that.
pub struct Worker(Option<(Sender<()>, JoinHandle<()>)>);

impl Worker {
    pub fn start(link: Link) -> std::io::Result<Self> {
        let (stop, stopped) = bounded(0);
        let work = move || {
            let mut poll = BUSY_POLL;
            while stopped.recv_timeout(poll) == Err(RecvTimeoutError::Timeout) {
                let is_running = link.is_running();
                if is_running {
                    link.catch_up()
                } else {
                    _ = link.with_session(Session::note_absence)
                }
                link.tell_news();
                poll = if is_running { BUSY_POLL } else { IDLE_POLL };
            }
        };
        Ok(Self(Some((stop, std::thread::Builder::new().name("equidist worker".into()).spawn(work)?))))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
