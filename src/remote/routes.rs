//! What is served. Every route is under the token, and none changes anything.

use super::Site;
use super::events::Events;
use http_body_util::{Either, Full};
use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use std::sync::Arc;
use subtle::ConstantTimeEq;

pub type Content = Either<Full<Bytes>, Events>;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

pub fn answer<B>(request: &Request<B>, site: &Arc<Site>) -> Response<Content> {
    let fixed =
        |status, kind, body: &'static [u8]| respond(status, kind, Either::Left(Full::new(Bytes::from_static(body))));
    let refuse = |status, why: &'static str| fixed(status, "text/plain; charset=utf-8", why.as_bytes());
    let (token, route) = request.uri().path().trim_start_matches('/').split_once('/').unwrap_or_default();
    if !bool::from(token.as_bytes().ct_eq(site.token.as_bytes())) {
        return refuse(
            StatusCode::NOT_FOUND,
            "This link is out of date or incomplete. Scan the code in Equidist again.",
        );
    } else if request.method() != Method::GET {
        return refuse(StatusCode::METHOD_NOT_ALLOWED, "This page is read-only.");
    }
    match route {
        "" => fixed(StatusCode::OK, "text/html; charset=utf-8", include_bytes!("page.html")),
        "page.css" => fixed(StatusCode::OK, "text/css; charset=utf-8", include_bytes!("page.css")),
        "page.js" => fixed(StatusCode::OK, "text/javascript; charset=utf-8", include_bytes!("page.js")),
        "inter.ttf" => fixed(StatusCode::OK, "font/ttf", damascene_fonts_inter::INTER_VARIABLE),
        "events" => match site.seats.clone().try_acquire_owned() {
            Ok(seat) => respond(StatusCode::OK, "text/event-stream", Either::Right(Events::new(site.clone(), seat))),
            Err(_) => refuse(StatusCode::SERVICE_UNAVAILABLE, "Too many are watching."),
        },
        _ => refuse(StatusCode::NOT_FOUND, "There is no such page."),
    }
}

fn respond(status: StatusCode, kind: &'static str, content: Content) -> Response<Content> {
    let mut response = Response::new(content);
    *response.status_mut() = status;
    for (name, value) in [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
