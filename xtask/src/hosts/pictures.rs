//! Photographs the real editor in each of its states.

use super::browser::Browser;
use super::phone::UPRIGHT;
use super::programs::{Screen, wait_for};
use anyhow::Result;
use equidist::internals::demo::{Playing, VirtualKit, carry_out, scatter};
use equidist::internals::editor::standalone::{self, NoHost};
use equidist::internals::engine::Pace;
use equidist::internals::instance::{Equidist, SMALLEST_WINDOW, choices::*};
use equidist_core::guide::Advice;
use equidist_core::session::{Command, Recall};
use equidist_core::simulation::KitPiece;
use std::path::PathBuf;
use std::time::Duration;

/// The states that the docs show.
const IN_THE_DOCS: [&str; 6] = ["empty", "move", "centred", "details", "settings", "recall"];
const SIZES: [[u32; 2]; 3] = [[1000, 700], [SMALLEST_WINDOW[0] as u32, SMALLEST_WINDOW[1] as u32], [1800, 1150]];
/// How far the top bar's buttons are from the right edge.
const SETTINGS_X: u32 = 45;
const PHONE_X: u32 = 121;
const RECALL_X: u32 = 187;
const DETAILS_X: u32 = 254;

#[derive(clap::Args)]
pub struct PicturesFlags {
    /// Photograph every state at three sizes into this folder, and leave the docs alone
    #[arg(long, value_name = "FOLDER")]
    all: Option<PathBuf>,
}

struct PhotoStudio<'a> {
    screen: &'a Screen,
    window: String,
    plugin: Equidist,
    kit: VirtualKit,
    all: Option<&'a PathBuf>,
}

pub fn run(options: &PicturesFlags) -> Result<()> {
    let screen = &Screen::start(true)?;
    let mut plugin = Equidist::default();
    screen.adopt();
    plugin.engine.activate(48_000.0, Pace::Render);
    if let Some(folder) = &options.all {
        std::fs::create_dir_all(folder)?;
    }
    let editor = equidist::internals::editor::Editor::new(&plugin);
    std::thread::scope(|scope| {
        let photographer = scope.spawn(|| {
            let window = wait_for("the editor", || screen.find_window("^Equidist$"))?;
            let outcome =
                PhotoStudio { screen, window, plugin, kit: VirtualKit::new(Playing::Beat), all: options.all.as_ref() }
                    .walk_through();
            screen.xdotool("key alt+F4").and(outcome)
        });
        standalone::open(editor)?;
        photographer.join().expect("the photographer panicked")
    })
}

impl PhotoStudio<'_> {
    fn wait(&mut self, seconds: f64) {
        for _ in 0..(40.0 * seconds) as usize {
            self.kit.play_block(&mut self.plugin);
        }
    }

    /// Or it would say that the host sends no audio.
    fn keep_live(&mut self) {
        self.wait(0.025);
    }

    /// Does as it is told, until the advice is the wanted one.
    fn follow_until(&mut self, is_wanted: fn(Advice) -> bool) {
        for _ in 0..300 {
            match self.plugin.viewer().snapshot().guidance.advice {
                advice if is_wanted(advice) => return,
                Advice::Visit(visit) => {
                    carry_out(visit, &mut self.kit.stage, &self.plugin.parameters.goal());
                    self.wait(3.0);
                }
                _ => self.wait(0.5),
            }
        }
    }

    fn press(&self, from_right: u32) -> Result<()> {
        let window = &self.window;
        self.screen
            .xdotool(&format!(
                "mousemove --window {window} {} 24 sleep 0.2 click 1 sleep 0.2 mousemove 0 0",
                SIZES[0][0] - from_right
            ))
            .map(drop)
    }

    fn photograph(&mut self, name: &str) -> Result<()> {
        let Some(folder) = self.all else {
            self.keep_live();
            std::thread::sleep(Duration::from_millis(700));
            let path = PathBuf::from(format!("docs/pictures/{name}.png"));
            return if IN_THE_DOCS.contains(&name) { self.screen.photograph(&self.window, &path) } else { Ok(()) };
        };
        for [width, height] in SIZES.into_iter().rev() {
            self.keep_live();
            self.screen
                .xdotool(&format!("windowmove {0} 20 40 windowsize {0} {width} {height} sleep 0.7", self.window))?;
            self.screen.photograph(&self.window, &folder.join(format!("{width}-{name}.png")))?;
        }
        Ok(())
    }

    fn walk_through(mut self) -> Result<()> {
        let parameters = self.plugin.parameters.clone();
        let host = NoHost::context(parameters.clone());
        let set = host.param_setter();
        self.photograph("empty")?;
        self.wait(1.6);
        self.photograph("listening")?;
        self.follow_until(|advice| advice.visit().is_some());
        self.photograph("move")?;
        self.photograph_phone()?;
        // The editor must have a frame in which the snare's is the last reading.
        self.kit.drummer.playing = Playing::Nothing;
        self.wait(0.8);
        self.kit.stage.strike(KitPiece::Snare);
        self.wait(0.5);
        for (button, name) in [(DETAILS_X, "details"), (SETTINGS_X, "settings")] {
            self.press(button).and_then(|()| self.photograph(name)).and_then(|()| self.press(button))?;
        }
        self.kit.drummer.playing = Playing::Beat;
        self.follow_until(|advice| matches!(advice, Advice::Listen(_)));
        self.photograph("verifying")?;
        self.follow_until(|advice| matches!(advice, Advice::Done(_)));
        self.photograph("centred")?;
        self.photograph_recall()?;
        if self.all.is_none() {
            return Ok(());
        }
        self.press(PHONE_X).and_then(|()| self.photograph("phone-off"))?;
        super::phone::serve(&self.plugin)?;
        self.photograph("phone-on").and_then(|()| self.press(PHONE_X))?;
        let [mut left, _] = self.kit.stage.kit.play(
            &[KitPiece::Snare; 20],
            0.5,
            equidist_core::units::SampleRate::HZ_48000,
            &mut fastrand::Rng::with_seed(1),
        );
        let mut right = left.clone();
        self.plugin.process_audio(&mut [&mut left, &mut right], &[]);
        self.photograph("withheld")?;
        for (setup, view, hand, name) in [
            (SetupChoice::GlynJohns, ViewChoice::Audience, HandChoice::Right, "glyn-johns"),
            (SetupChoice::Recorderman, ViewChoice::Drummer, HandChoice::Left, "recorderman"),
            (SetupChoice::Ortf, ViewChoice::Drummer, HandChoice::Right, "ortf"),
        ] {
            set.set_parameter(&parameters.hand, hand);
            set.set_parameter(&parameters.setup, setup);
            set.set_parameter(&parameters.view, view);
            self.wait(4.0);
            self.follow_until(|advice| matches!(advice, Advice::Visit(_) | Advice::Done(_)));
            self.photograph(name)?;
        }
        set.set_parameter(&parameters.mode, ModeChoice::Meter);
        set.set_parameter(&parameters.length_unit, LengthChoice::Inches);
        self.kit.drummer.playing = Playing::Nothing;
        for _ in 0..5 {
            self.kit.stage.strike(KitPiece::FloorTom);
            self.wait(2.5);
        }
        self.photograph("meter")?;
        set.set_parameter(&parameters.compare, CompareChoice::Sidechain);
        self.wait(0.1);
        self.photograph("sidechain")
    }

    /// The centred pair is saved, and then put up again by eye.
    fn photograph_recall(&mut self) -> Result<()> {
        let viewer = self.plugin.viewer();
        let host = NoHost::context(viewer.parameters.clone());
        host.param_setter().set_parameter(&viewer.parameters.close_mics, CloseMicsChoice::Both);
        self.wait_watching(14);
        viewer.edit(Command::Recall(Some(Box::new(Recall::of("Tuesday", viewer.link().layout())))));
        scatter(&mut self.kit.stage);
        viewer.edit(Command::Moved);
        self.wait_watching(14);
        self.photograph("recall")?;
        self.press(RECALL_X)?;
        self.photograph("recall-findings")?;
        self.press(RECALL_X)?;
        viewer.edit(Command::Recall(None));
        host.param_setter().set_parameter(&viewer.parameters.close_mics, CloseMicsChoice::Off);
        Ok(())
    }

    /// The close microphones are measured on another thread, which needs its time.
    fn wait_watching(&mut self, seconds: usize) {
        for _ in 0..4 * seconds {
            self.wait(0.25);
            std::thread::sleep(Duration::from_millis(150));
        }
    }

    fn photograph_phone(&mut self) -> Result<()> {
        let link = super::phone::serve(&self.plugin)?;
        let mut browser = Browser::start()?;
        browser.resize(UPRIGHT).and_then(|()| browser.open(&link))?;
        self.wait(0.1);
        browser.wait_for_text("status", |status| status == "● Live")?;
        std::thread::sleep(Duration::from_millis(500));
        browser.photograph(&self.all.cloned().unwrap_or("docs/pictures".into()).join("phone.png"))?;
        *self.plugin.phone.server() = None;
        Ok(())
    }
}
