//! Audio for an Ardour session. Its scripts cannot import without its window, so the regions are written into its file.

use anyhow::{Context, Result};
use std::path::PathBuf;

/// Each track plays one file from the start.
pub struct ArdourTracks<'a> {
    pub names: &'a [String],
    pub files: &'a [PathBuf],
    pub channels: usize,
    /// In samples.
    pub length: usize,
}

impl ArdourTracks<'_> {
    /// The session file with a region on each track, and a marker a quarter of the way in.
    pub fn placed_in(&self, mut session: String) -> Result<String> {
        let Self { channels, length, .. } = *self;
        let mut sources = String::new();
        for ((file, name), number) in self.files.iter().zip(self.names).zip(1..) {
            let region_id = 900_000 + 10 * number;
            let path = file.display();
            let mut links = String::new();
            for channel in 0..channels {
                let id = region_id + 1 + channel;
                sources += &format!(
                    r#"<Source name="{path}" type="audio" flags="" id="{id}" channel="{channel}" origin="{path}" gain="1"/>"#
                );
                links += &format!(r#"source-{channel}="{id}" master-source-{channel}="{id}" "#);
            }
            let region = format!(
                r#"<Region name="{name}" id="{region_id}" type="audio" start="0" position="0" length="{length}" channels="{channels}" {links}fade-in-active="0" fade-out-active="0"/>"#
            );
            let playlist =
                session.lines().find(|line| line.contains("<Playlist ") && line.contains(&format!("name=\"{name}")));
            let playlist = playlist.context("a track has no playlist")?.to_owned();
            session = session.replace(&playlist, &playlist.replace("/>", &format!(">{region}</Playlist>")));
        }
        let range = format!(
            r#"<Location id="899999" name="session" start="0" end="{length}" flags="IsSessionRange" locked="0"/>"#
        );
        let seam = length / 4;
        let marker = format!(
            r#"<Location id="899998" name="second pass" start="{seam}" end="{seam}" flags="IsMark" locked="0"/>"#
        );
        let locations =
            session.lines().find(|line| line.contains("<Locations/>")).context("the session has locations")?.to_owned();
        let session = session.replace(&locations, &format!("<Locations>{range}{marker}</Locations>"));
        Ok(session.replace("<Sources/>", &format!("<Sources>{sources}</Sources>")))
    }
}
