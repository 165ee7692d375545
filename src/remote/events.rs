//! One viewer's stream of server-sent events. It is pulled, so a slow viewer only skips updates.

use super::Site;
use hyper::body::{Body, Bytes, Frame};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Interval, MissedTickBehavior};

const LOOK_EVERY: Duration = Duration::from_millis(40);
/// An unchanged display is sent again after this many looks, to show the page that it is live.
const LOOKS_PER_HEARTBEAT: u32 = 12;

pub struct Events {
    site: Arc<Site>,
    clock: Interval,
    sent: String,
    idle_looks: u32,
    _seat: OwnedSemaphorePermit,
}

impl Events {
    pub(super) fn new(site: Arc<Site>, seat: OwnedSemaphorePermit) -> Self {
        let mut clock = tokio::time::interval(LOOK_EVERY);
        clock.set_missed_tick_behavior(MissedTickBehavior::Delay);
        Self { site, clock, sent: String::new(), idle_looks: 0, _seat: seat }
    }
}

impl Body for Events {
    type Data = Bytes;
    type Error = serde_json::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        loop {
            ready!(self.clock.poll_tick(context));
            let json = serde_json::to_string(&(self.site.display)())?;
            self.idle_looks += 1;
            if json != self.sent || self.idle_looks >= LOOKS_PER_HEARTBEAT {
                let event = Frame::data(format!("data: {json}\n\n").into());
                self.sent = json;
                self.idle_looks = 0;
                return Poll::Ready(Some(Ok(event)));
            }
        }
    }
}
