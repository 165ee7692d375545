//! Photographs the real editor in each of its states.

use super::browser::Browser;
use super::phone::UPRIGHT;
use super::programs::{Screen, wait_for};
use anyhow::Result;
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::editor::standalone::{self, NoHost};
use equidist::internals::placement::{Advice, KICK, Move};
use equidist::internals::plugin::{Equidist, SMALLEST_WINDOW, choices::*};
use equidist::internals::simulation::Piece;
use std::path::PathBuf;
use std::time::Duration;

/// The states that the docs show.
const IN_THE_DOCS: [&str; 6] = ["empty", "move", "swing", "centred", "details", "settings"];
const SIZES: [[u32; 2]; 3] = [[1000, 700], [SMALLEST_WINDOW[0] as u32, SMALLEST_WINDOW[1] as u32], [1800, 1150]];
/// How far the top bar's buttons are from the right edge.
const SETTINGS_X: u32 = 45;
const PHONE_X: u32 = 140;
const DETAILS_X: u32 = 245;

#[derive(clap::Args)]
pub struct Options {
    /// Photograph every state at three sizes into this folder, and leave the docs alone
    #[arg(long, value_name = "FOLDER")]
    all: Option<PathBuf>,
}

struct Studio<'a> {
    screen: &'a Screen,
    window: String,
    plugin: Equidist,
    kit: VirtualKit,
    all: Option<&'a PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let (screen, mut plugin) = (&Screen::start(true)?, Equidist::default());
    screen.adopt();
    plugin.engine.activate(48_000.0);
    options.all.iter().try_for_each(std::fs::create_dir_all)?;
    let editor = plugin.new_editor();
    std::thread::scope(|scope| {
        let photographer = scope.spawn(|| {
            let window = wait_for("the editor", || screen.find_window("^Equidist$"))?;
            let outcome =
                Studio { screen, window, plugin, kit: VirtualKit::new(Playing::OnRequest), all: options.all.as_ref() }
                    .walk_through();
            screen.xdotool("key alt+F4").and(outcome)
        });
        standalone::open(editor)?;
        photographer.join().expect("the photographer panicked")
    })
}

impl Studio<'_> {
    fn wait(&mut self, seconds: f64) {
        (0..(50.0 * seconds) as usize).for_each(|_| self.kit.play_block(&mut self.plugin));
    }

    fn strike(&mut self, piece: Piece, times: usize) {
        for _ in 0..times {
            self.kit.strike(piece);
            self.wait(0.8);
        }
    }

    /// Does as it is told, until the advice is the wanted one.
    fn follow_until(&mut self, is_wanted: fn(Advice) -> bool) {
        let goal = self.plugin.parameters.goal();
        for _ in 0..300 {
            match self.plugin.parameters.session.link.snapshot().memory.placement.advice(&goal) {
                advice if is_wanted(advice) => return,
                Advice::Move(step) => {
                    self.kit.carry_out(step, &goal);
                    self.wait(4.0);
                    self.strike(Piece::Snare, 1);
                }
                advice if advice.asked_drum() == Some(KICK) => self.strike(Piece::Kick, 1),
                _ => self.strike(Piece::Snare, 1),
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

    fn photograph(&self, name: &str) -> Result<()> {
        let Some(folder) = self.all else {
            std::thread::sleep(Duration::from_millis(700));
            let path = PathBuf::from(format!("docs/pictures/{name}.png"));
            return if IN_THE_DOCS.contains(&name) { self.screen.photograph(&self.window, &path) } else { Ok(()) };
        };
        for [width, height] in SIZES.into_iter().rev() {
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
        self.strike(Piece::Snare, 2);
        self.photograph("teaching")?;
        self.follow_until(|advice| matches!(advice, Advice::Move(_)));
        self.strike(Piece::Snare, 1);
        self.photograph("move")?;
        self.photograph_phone()?;
        for (button, name) in [(DETAILS_X, "details"), (SETTINGS_X, "settings")] {
            self.press(button).and_then(|()| self.photograph(name)).and_then(|()| self.press(button))?;
        }
        self.follow_until(|advice| advice == Advice::Strike { drum: KICK });
        self.photograph("stale")?;
        self.follow_until(|advice| matches!(advice, Advice::Move(Move::Swing { .. })));
        self.photograph("swing")?;
        self.follow_until(|advice| matches!(advice, Advice::Centred | Advice::AsCloseAsMeasurable));
        self.photograph("centred")?;
        if self.all.is_none() {
            return Ok(());
        }
        self.press(PHONE_X).and_then(|()| self.photograph("phone-off"))?;
        *self.plugin.phone.server() = Some(parameters.serve(([127, 0, 0, 1], 0).into())?);
        self.photograph("phone-on").and_then(|()| self.press(PHONE_X))?;
        let [mut left, _] = self.kit.kit.play(
            &[Piece::Snare],
            0.5,
            equidist::internals::units::SampleRate::HZ_48000,
            &mut fastrand::Rng::with_seed(1),
        );
        let mut right = left.clone();
        self.plugin.process_audio(&mut [&mut left, &mut right], &[]);
        self.photograph("withheld")?;
        for (setup, view, name) in [
            (SetupChoice::GlynJohns, ViewChoice::Audience, "glyn-johns"),
            (SetupChoice::Ortf, ViewChoice::Drummer, "ortf"),
        ] {
            set.set_parameter(&parameters.setup, setup);
            set.set_parameter(&parameters.view, view);
            self.wait(4.0);
            self.strike(Piece::Snare, 2);
            self.follow_until(|advice| matches!(advice, Advice::Move(_) | Advice::Centred));
            self.photograph(name)?;
        }
        set.set_parameter(&parameters.mode, ModeChoice::Meter);
        set.set_parameter(&parameters.length_unit, LengthChoice::Inches);
        parameters.session.link.edit(|memory| memory.placement.add_drum());
        self.strike(Piece::FloorTom, 3);
        self.photograph("meter")?;
        set.set_parameter(&parameters.compare, CompareChoice::Sidechain);
        self.wait(0.1);
        self.photograph("sidechain")
    }

    fn photograph_phone(&mut self) -> Result<()> {
        let (server, mut browser) = (self.plugin.parameters.serve(([127, 0, 0, 1], 0).into())?, Browser::start()?);
        browser.resize(UPRIGHT).and_then(|()| browser.open(&server.link()))?;
        self.wait(0.1);
        browser.wait_for_text("status", |status| status == "● Live")?;
        std::thread::sleep(Duration::from_millis(500));
        browser.photograph(&self.all.cloned().unwrap_or("docs/pictures".into()).join("phone.png"))
    }
}
