//! The thread that runs a group's listener.

use super::listener::{GroupListener, ListeningState};
use crossbeam_channel::{RecvTimeoutError, Sender, bounded};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const COLLECT_EVERY: Duration = Duration::from_millis(10);
const REVIEW_EVERY: Duration = Duration::from_millis(100);

/// Dropping it ends the listener and its thread, and waits for that.
pub struct GroupWorker {
    pub listener: Arc<GroupListener>,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl GroupWorker {
    /// Whoever holds it runs the listener.
    pub fn by_hand(listener: GroupListener) -> Self {
        Self { listener: Arc::new(listener), thread: None }
    }

    pub fn start(listener: GroupListener) -> Self {
        let listener = Arc::new(listener);
        let (stop, stopped) = bounded(0);
        let own = listener.clone();
        let work = move || run(&own, |pause| stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout));
        let thread = thread::Builder::new().name("equidist group".into()).spawn(work);
        if thread.is_err() {
            listener.end(no_thread());
        }
        Self { listener, thread: thread.ok().map(|thread| (stop, thread)) }
    }
}

fn no_thread() -> ListeningState {
    ListeningState::Failed("The system has no thread to spare.".into())
}

/// Judging has a thread of its own, so that the rings are emptied meanwhile. `wait` says whether to go on.
fn run(listener: &GroupListener, wait: impl Fn(Duration) -> bool) {
    thread::scope(|scope| {
        let mut reviewed_at = Instant::now();
        let pause = || if listener.state() == ListeningState::Listening { COLLECT_EVERY } else { REVIEW_EVERY };
        while !listener.has_ended() && wait(pause()) {
            listener.collect();
            if reviewed_at.elapsed() < REVIEW_EVERY {
                continue;
            }
            reviewed_at = Instant::now();
            if let Some(job) = listener.review()
                && thread::Builder::new().spawn_scoped(scope, || listener.judge(job)).is_err()
            {
                listener.end(no_thread());
            }
        }
    });
}

impl Drop for GroupWorker {
    fn drop(&mut self) {
        self.listener.end(ListeningState::Ended);
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            // A host can let go of the last instance within a call from this very thread.
            if thread.thread().id() != thread::current().id() {
                let _ = thread.join();
            }
        }
    }
}
