//! The editor's window inside a CLAP host.

use super::clap_host::{self, Plugin, session};
use super::habits::{DELAY_MS, RATE_HZ, own_status, reads, resident_bytes, sixteen, with_plugin};
use super::programs::{Screen, wait_until};
use super::{Built, passed, state};
use crate::project;
use anyhow::{Context, Result, ensure};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_host::prelude::PluginEntry;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

/// The colour of the editor's cards, as X11 stores it.
const CARD: [u8; 3] = [0x25, 0x1d, 0x18];

/// A host's window with an editor in it. It starts unmapped.
pub struct Frame {
    connection: RustConnection,
    pub id: u32,
    size: GuiSize,
    gui: PluginGui,
}

impl Frame {
    fn open(plugin: &mut Plugin, scale: f64) -> Result<Self> {
        let gui = plugin.extension::<PluginGui>()?;
        let handle = plugin.instance.plugin_handle();
        gui.create(&handle, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        gui.set_scale(&handle, scale)?;
        let size = gui.get_size(&handle).context("it has no size")?;
        let (connection, screen) = x11rb::connect(None)?;
        let id = connection.generate_id()?;
        let root = connection.setup().roots[screen].root;
        let black = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        connection
            .create_window(
                0,
                id,
                root,
                0,
                0,
                size.width as u16,
                size.height as u16,
                0,
                WindowClass::INPUT_OUTPUT,
                0,
                &black,
            )?
            .check()?;
        // SAFETY: the window outlives the editor.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(id.into())) }?;
        gui.show(&handle)?;
        Ok(Self { connection, id, size, gui })
    }

    fn map(&self) -> Result<()> {
        Ok(self.connection.map_window(self.id)?.check()?)
    }

    fn wait_until_drawn(&self, plugin: &mut Plugin) -> Result<()> {
        wait_until("the editor to draw", || {
            plugin.instance.call_on_main_thread_callback();
            let row = self
                .connection
                .get_image(
                    ImageFormat::Z_PIXMAP,
                    self.id,
                    0,
                    self.size.height as i16 / 2,
                    self.size.width as u16,
                    1,
                    !0,
                )?
                .reply();
            Ok(row.is_ok_and(|row| {
                row.data.chunks(4).filter(|pixel| pixel[..3] == CARD).count() > self.size.width as usize / 3
            }))
        })
    }

    pub fn shown(plugin: &mut Plugin, scale: f64) -> Result<Self> {
        let frame = Self::open(plugin, scale)?;
        frame.map()?;
        frame.wait_until_drawn(plugin)?;
        Ok(frame)
    }

    /// The codes of the keys that have reached the host's window.
    pub fn take_keys(&self) -> Result<Vec<u8>> {
        let mut keys = Vec::new();
        while let Some(event) = self.connection.poll_for_event()? {
            if let x11rb::protocol::Event::KeyPress(key) = event {
                keys.push(key.detail);
            }
        }
        Ok(keys)
    }

    pub fn close(self, plugin: &mut Plugin) {
        self.gui.destroy(&plugin.instance.plugin_handle());
    }
}

pub fn run(built: &Built) -> Result<()> {
    let screen = Screen::start(true)?;
    screen.adopt();
    let entry = &clap_host::load(&built.clap)?;
    let plugin = &mut Plugin::new(entry)?;
    fifty_times(plugin)?;
    // An empty library keeps baseview from making the keymap that it leaks, and one arena keeps
    // the C library from holding memory for each thread. What growth is left would be Equidist's.
    let libraries = tempfile::tempdir()?;
    for name in ["libxkbcommon-x11.so", "libxkbcommon-x11.so.0"] {
        std::fs::write(libraries.path().join(name), "")?;
    }
    let mut without_keymap = own_process(&screen, "without-keymap", built)?;
    print!("{}", project::run(without_keymap.env("LD_LIBRARY_PATH", libraries.path()).env("MALLOC_ARENA_MAX", "1"))?);
    mapped_late(plugin, &screen)?;
    sizes(entry, &screen, &built.out)?;
    sixteen(entry, |plugins| {
        let frames = [Frame::shown(&mut plugins[0], 1.0)?, Frame::shown(&mut plugins[15], 1.0)?];
        screen.read(
            &frames[1].id.to_string(),
            &built.out.join("sixteenth.png"),
            &["Right mic is farther", "+192.0 samples"],
        )?;
        for (frame, index) in frames.into_iter().zip([0, 15]) {
            frame.close(&mut plugins[index]);
        }
        Ok(())
    })?;
    passed("sixteen instances play while two have editors open");
    let output = own_process(&Screen::start(false)?, "without-opengl", built)?.output()?;
    let log = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success() && log.contains("needs a display with OpenGL"), "without OpenGL: {output:?}");
    passed("without OpenGL the audio works, and the log says why there is no editor");
    Ok(())
}

fn own_process(screen: &Screen, check: &str, built: &Built) -> Result<Command> {
    let mut command = screen.command(std::env::current_exe()?);
    command.args(["hosts", check, "--built"]).arg(&built.folder);
    Ok(command)
}

/// What is allocated and not freed, as the C library counts it.
fn heap_bytes() -> usize {
    #[repr(C)]
    struct Totals([usize; 10]);
    const MAPPED: usize = 4;
    const IN_USE: usize = 7;
    unsafe extern "C" {
        safe fn mallinfo2() -> Totals;
    }
    let Totals(totals) = mallinfo2();
    totals[MAPPED] + totals[IN_USE]
}

/// Megabytes of heap and of resident memory, and threads, with the same in words.
fn growth_over_fifty_opens(plugin: &mut Plugin) -> Result<([f64; 3], String)> {
    let mut open_and_close = |times: usize| {
        (0..times).try_for_each(|_| Frame::shown(plugin, 1.0).map(|frame| frame.close(plugin)))?;
        std::thread::sleep(Duration::from_millis(300));
        anyhow::Ok([heap_bytes() as f64 / 1e6, resident_bytes()? as f64 / 1e6, own_status("Threads")? as f64])
    };
    // The graphics driver keeps some of what the first windows took.
    let before = open_and_close(10)?;
    let after = open_and_close(50)?;
    let [heap_mb, resident_mb, threads] = [0, 1, 2].map(|what| after[what] - before[what]);
    let grown = format!("heap {heap_mb:+.1} MB, resident memory {resident_mb:+.1} MB, threads {threads:+}");
    Ok(([heap_mb, resident_mb, threads], grown))
}

pub fn without_keymap(clap: &Path) -> Result<()> {
    let ([heap_mb, resident_mb, threads], grown) = growth_over_fifty_opens(&mut Plugin::new(&clap_host::load(clap)?)?)?;
    ensure!(heap_mb < 1.0 && resident_mb < 8.0 && threads <= 0.0, "{grown}");
    passed(format!("the same without baseview's keymap: {grown}"));
    Ok(())
}

fn fifty_times(plugin: &mut Plugin) -> Result<()> {
    let ([heap_mb, _, threads], grown) = growth_over_fifty_opens(plugin)?;
    // baseview leaks its keymap, about 70 kB each time. A leaked window or font atlas would be far more.
    ensure!(heap_mb < 5.0 && threads <= 0.0, "{grown}");
    passed(format!("the editor draws on each of 50 opens: {grown}"));
    Ok(())
}

fn mapped_late(plugin: &mut Plugin, screen: &Screen) -> Result<()> {
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let outcome = (0..10).try_for_each(|round| {
            // A stopped window manager leaves the window unmapped for as long as we like.
            screen.window_manager.signal("STOP")?;
            let frame = Frame::open(plugin, 1.0).and_then(|frame| frame.map().map(|()| frame));
            std::thread::sleep(Duration::from_millis(60 * round));
            screen.window_manager.signal("CONT")?;
            let frame = frame?;
            frame.wait_until_drawn(plugin).map(|()| frame.close(plugin))
        });
        is_over.store(true, Relaxed);
        outcome
    })?;
    passed("the editor draws under CPU load and when its window is mapped late");
    Ok(())
}

fn sizes(entry: &PluginEntry, screen: &Screen, out: &Path) -> Result<()> {
    let plugin = &mut Plugin::new(entry)?;
    // The second time, the framework remembers the scale.
    for _ in 0..2 {
        let doubled = Frame::shown(plugin, 2.0)?;
        ensure!(doubled.size == GuiSize { width: 2000, height: 1400 }, "at twice the density it is {:?}", doubled.size);
        screen.read(&doubled.id.to_string(), &out.join("hidpi.png"), &["No reading yet"])?;
        doubled.close(plugin);
    }
    // Another instance, since changing the scale straight back races with the X server's events.
    let plugin = &mut Plugin::new(entry)?;
    plugin.load(&state::fixture()?)?;
    let frame = Frame::shown(plugin, 1.0)?;
    ensure!(frame.size == GuiSize { width: 1200, height: 800 }, "the saved size opened as {:?}", frame.size);
    screen.read(&frame.id.to_string(), &out.join("restored.png"), &["old reading", "Hi-hat side"])?;
    frame.gui.set_size(&plugin.instance.plugin_handle(), GuiSize { width: 900, height: 640 })?;
    wait_until("the new size to be saved", || {
        Ok(session(&plugin.save()?)?["window"] == serde_json::json!([900.0, 640.0]))
    })?;
    frame.close(plugin);
    passed("the editor scales for HiDPI, opens at its saved size with old readings, and saves a new size");
    Ok(())
}

pub fn without_opengl(clap: &Path) -> Result<()> {
    with_plugin(&clap_host::load(clap)?, "Stereo", |plugin, audio| {
        if let Ok(frame) = Frame::open(plugin, 1.0) {
            frame.map()?;
            std::thread::sleep(Duration::from_secs(1));
            frame.close(plugin);
        }
        reads(plugin, audio, RATE_HZ, DELAY_MS)
    })
}
