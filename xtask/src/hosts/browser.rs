//! Headless Chromium, driven over a pipe. It can reach loopback only.

use super::programs::{Background, wait_for};
use crate::project::run;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run --no-proxy-server --disable-sync \
                     --disable-background-networking --disable-component-update --disable-dev-shm-usage";

pub struct Browser {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    last_id: u64,
    tab: Option<Value>,
    _process: Background,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start() -> Result<Self> {
        let profile = tempfile::tempdir()?;
        let mut command = Command::new("sh");
        // Chromium takes its commands on descriptors 3 and 4.
        command
            .args(["-c", "exec chromium \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1", "chromium"])
            .args(FLAGS.split_whitespace());
        command
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .arg(format!("--user-data-dir={}", profile.path().display()));
        if run(Command::new("id").arg("-u"))?.trim() == "0" {
            command.arg("--no-sandbox");
        }
        let mut process = Background::start(command.arg("about:blank").stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let (requests, replies) = process.0.stdin.take().zip(process.0.stdout.take()).context("no pipes")?;
        let mut browser = Self {
            requests,
            replies: BufReader::new(replies),
            last_id: 0,
            tab: None,
            _process: process,
            _profile: profile,
        };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))?;
        browser.tab = Some(browser.call("Target.attachToTarget", json!({"targetId": target["targetId"], "flatten": true}))?["sessionId"].clone());
        Ok(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Result<Value> {
        self.last_id += 1;
        let mut request = json!({"id": self.last_id, "method": method, "params": params});
        if let Some(tab) = &self.tab {
            request["sessionId"] = tab.clone();
        }
        self.requests.write_all(format!("{request}\0").as_bytes())?;
        loop {
            let mut bytes = Vec::new();
            ensure!(self.replies.read_until(0, &mut bytes)? > 0, "Chromium has gone; is it installed?");
            let mut reply: Value = serde_json::from_slice(&bytes[..bytes.len() - 1])?;
            if reply["id"] == self.last_id {
                ensure!(reply["error"].is_null(), "{method}: {}", reply["error"]);
                return Ok(reply["result"].take());
            }
        }
    }

    pub fn open(&mut self, link: &str) -> Result<()> {
        self.evaluate("window.isOld = true")?;
        self.call("Page.navigate", json!({"url": link}))?;
        self.wait_until("!window.isOld && document.readyState == 'complete'")
    }

    pub fn resize(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        self.call(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": height, "deviceScaleFactor": 2, "mobile": true}),
        )
        .map(drop)
    }

    /// Null if the script fails, as it does while a page is loading.
    pub fn evaluate(&mut self, script: &str) -> Result<Value> {
        Ok(self.call("Runtime.evaluate", json!({"expression": script, "returnByValue": true}))?["result"]["value"]
            .take())
    }

    pub fn wait_for_text(&mut self, id: &str, is_wanted: impl Fn(&str) -> bool) -> Result<String> {
        let script = format!("document.getElementById('{id}').textContent.replaceAll('\\u00a0', ' ')");
        wait_for(&format!("the page's {id}"), || {
            Ok(self.evaluate(&script)?.as_str().filter(|text| is_wanted(text)).map(str::to_owned))
        })
    }

    /// Until the script gives true.
    pub fn wait_until(&mut self, script: &str) -> Result<()> {
        wait_for(script, || Ok((self.evaluate(script)? == true).then_some(())))
    }

    /// Presses at the first place on the page, and lets go at the second.
    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) -> Result<()> {
        [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)].into_iter().try_for_each(
            |(kind, [x, y])| {
                let event = json!({"type": kind, "x": x, "y": y, "button": "left", "buttons": 1, "clickCount": 1});
                self.call("Input.dispatchMouseEvent", event).map(drop)
            },
        )
    }

    pub fn press(&mut self, id: &str) -> Result<()> {
        self.evaluate(&format!("document.getElementById('{id}').click()")).map(drop)
    }

    /// As if it were chosen in the page's file input.
    pub fn choose(&mut self, file: &Path) -> Result<()> {
        let input = self.call("Runtime.evaluate", json!({"expression": "document.getElementById('file')"}))?;
        self.call("DOM.setFileInputFiles", json!({"objectId": input["result"]["objectId"], "files": [file]})).map(drop)
    }

    pub fn photograph(&mut self, path: &Path) -> Result<()> {
        let picture = self.call("Page.captureScreenshot", json!({"captureBeyondViewport": true}))?;
        let encoded = tempfile::NamedTempFile::new()?;
        std::fs::write(&encoded, picture["data"].as_str().context("no picture")?)?;
        let decoded = Command::new("base64").arg("-d").arg(encoded.path()).output()?;
        Ok(std::fs::write(path, decoded.stdout)?)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.tab = None;
        let _ = self.call("Browser.close", json!({}));
    }
}
