//! Headless Chromium, driven by its DevTools protocol over a pair of pipes.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// How long a browser may stay silent before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(180);
const LOG: &str = "stderr.txt";
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update \
                     --window-size=1100,900 --remote-debugging-pipe";

/// What a user works the page with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hand {
    Mouse,
    Keyboard,
}

pub(super) const HANDS: [Hand; 2] = [Hand::Mouse, Hand::Keyboard];

/// A browser with one tab.
pub(super) struct Browser {
    process: Child,
    messages: Receiver<Value>,
    /// What it has told of its own accord since the last page was opened.
    events: Vec<Value>,
    session: Option<Value>,
    profile: TempDir,
}

impl Browser {
    /// Starts the `chromium` on the PATH, which can look up no host.
    pub(super) fn start() -> Self {
        let profile = TempDir::new().unwrap();
        let is_root = fs::metadata(profile.path()).unwrap().uid() == 0;
        // The protocol comes in on descriptor 3 and goes out on 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null"#, "sh"])
            .args(FLAGS.split_whitespace())
            .arg("--host-resolver-rules=MAP * ~NOTFOUND")
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .args(is_root.then_some("--no-sandbox"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(profile.path().join(LOG)).unwrap())
            .spawn()
            .unwrap();
        let (output, (sender, messages)) = (process.stdout.take().unwrap(), channel());
        thread::spawn(move || {
            let mut texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });
        let mut browser = Self { process, messages, events: Vec::new(), session: None, profile };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    fn send(&mut self, mut message: Value) -> std::io::Result<()> {
        message["id"] = 1.into();
        self.process.stdin.as_ref().unwrap().write_all(format!("{message}\0").as_bytes())
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).unwrap_or_else(|cause| {
            let log = fs::read_to_string(self.profile.path().join(LOG)).unwrap_or_default();
            panic!("chromium does not answer ({cause}); it cannot run under `ulimit -v`\n{log}")
        })
    }

    pub(super) fn call(&mut self, method: &str, params: Value) -> Value {
        let mut message = json!({ "method": method, "params": params });
        self.session.iter().for_each(|session| message["sessionId"] = session.clone());
        // If the browser is gone, waiting for its answer says why.
        drop(self.send(message));
        loop {
            let mut message = self.receive();
            if message.get("id").is_some() {
                assert!(message.get("error").is_none(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    /// Loads a local file.
    pub(super) fn open(&mut self, file: &Path) {
        self.events.clear();
        let answer =
            self.call("Page.navigate", json!({ "url": format!("file://{}", file.display()) }));
        assert!(answer.get("errorText").is_none(), "{file:?}: {answer}");
        while self.told("Page.loadEventFired").next().is_none() {
            let event = self.receive();
            self.events.push(event);
        }
    }

    /// The value of a JavaScript expression.
    pub(super) fn evaluate(&mut self, expression: &str) -> Value {
        let params = json!({ "expression": expression, "returnByValue": true });
        let mut answer = self.call("Runtime.evaluate", params);
        assert!(answer.get("exceptionDetails").is_none(), "{expression}: {answer}");
        answer["result"]["value"].take()
    }

    /// Scrolls to the first element that `selector` finds, and gives the pixel of its middle.
    pub(super) fn middle(&mut self, selector: &str) -> [f64; 2] {
        let middle = self.evaluate(&format!(
            "{{ const element = document.querySelector({selector:?});
                const block = element.closest('#panel, table') ? 'center' : 'start';
                element.scrollIntoView({{ block, inline: 'center' }});
                const box = element.getBoundingClientRect();
                [box.x + box.width / 2, box.y + box.height / 2] }}"
        ));
        serde_json::from_value(middle).unwrap()
    }

    pub(super) fn mouse(&mut self, step: &str, [x, y]: [f64; 2], mut event: Value) {
        (event["type"], event["x"], event["y"]) = (step.into(), x.into(), y.into());
        self.call("Input.dispatchMouseEvent", event);
        // The page hears of a move only with its next frame.
        let frame = "new Promise((done) => requestAnimationFrame(() => done()))";
        self.call("Runtime.evaluate", json!({ "expression": frame, "awaitPromise": true }));
    }

    pub(super) fn hover(&mut self, selector: &str) -> [f64; 2] {
        let at = self.middle(selector);
        self.mouse("mouseMoved", at, json!({}));
        at
    }

    /// Presses the button at one pixel, and lets go at another.
    pub(super) fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        let held = json!({ "button": "left", "buttons": 1, "clickCount": 1 });
        self.mouse("mousePressed", from, held.clone());
        if from != to {
            self.mouse("mouseMoved", to, held.clone());
        }
        self.mouse("mouseReleased", to, held);
    }

    pub(super) fn click(&mut self, selector: &str) {
        let at = self.hover(selector);
        self.drag(at, at);
    }

    /// Presses each of some keys, which spaces part.
    pub(super) fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (code, text) = match key {
                "Enter" => (13, "\r"),
                "Space" => (32, " "),
                "Tab" => (9, ""),
                "ArrowDown" => (40, ""),
                _ => (0, if key.len() == 1 { key } else { "" }),
            };
            let key = if key == "Space" { " " } else { key };
            for (step, text) in [("keyDown", text), ("keyUp", "")] {
                let event = json!({ "type": step, "key": key, "text": text, "windowsVirtualKeyCode": code });
                self.call("Input.dispatchKeyEvent", event);
            }
        }
    }

    /// Presses Tab until what `selector` finds has the focus.
    pub(super) fn tab_to(&mut self, selector: &str) {
        for _ in 0..1500 {
            if self.evaluate(&format!("document.activeElement.matches({selector:?})")) == true {
                return;
            }
            self.press("Tab");
        }
        panic!("the keyboard does not reach {selector}");
    }

    /// Replaces the text of the box that has the focus.
    pub(super) fn write(&mut self, text: &str) {
        self.evaluate("document.activeElement.select()");
        self.call("Input.insertText", json!({ "text": text }));
    }

    /// Works a button, a link or a box, or puts the cursor into a field.
    pub(super) fn work(&mut self, hand: Hand, selector: &str) {
        if hand == Hand::Mouse {
            return self.click(selector);
        }
        self.tab_to(selector);
        match self.evaluate("document.activeElement.type ?? ''").as_str().unwrap() {
            "checkbox" => self.press("Space"),
            "text" | "search" => {}
            _ => self.press("Enter"),
        }
    }

    /// A property of each element that `selector` finds.
    pub(super) fn texts(&mut self, selector: &str, property: &str) -> Vec<String> {
        let script =
            format!("[...document.querySelectorAll({selector:?})].map((e) => e.{property})");
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }

    /// The text of all that `selector` finds.
    pub(super) fn text(&mut self, selector: &str) -> String {
        self.texts(selector, "textContent").join("\n")
    }

    /// Whether the top of what `selector` finds is in the window.
    pub(super) fn shows(&mut self, selector: &str) -> bool {
        let element = format!("document.querySelector({selector:?})");
        let top = format!("{element}.getBoundingClientRect().top");
        self.evaluate(&format!("{element}.checkVisibility() && {top} >= 0 && {top} < innerHeight"))
            == true
    }

    fn told<'a>(&'a self, method: &'a str) -> impl Iterator<Item = &'a Value> {
        self.events.iter().filter(move |event| event["method"] == method).map(|e| &e["params"])
    }

    /// Whatever the page has logged, thrown or popped up.
    pub(super) fn complaints(&self) -> Vec<&Value> {
        let kinds = [
            "Log.entryAdded",
            "Runtime.consoleAPICalled",
            "Runtime.exceptionThrown",
            "Page.javascriptDialogOpening",
        ];
        kinds.into_iter().flat_map(|kind| self.told(kind)).collect()
    }

    /// The addresses that the page has asked for, its own included.
    pub(super) fn requests(&self) -> Vec<&str> {
        let urls =
            self.told("Network.requestWillBeSent").filter_map(|e| e["request"]["url"].as_str());
        urls.filter(|url| !url.starts_with("data:")).collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if thread::panicking() || self.send(json!({ "method": "Browser.close" })).is_err() {
            drop(self.process.kill());
        }
        drop(self.process.wait());
    }
}
