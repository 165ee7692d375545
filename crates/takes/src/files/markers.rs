//! An AIFF file's markers, as the chunks in which a WAV copy keeps them.

use super::Chunk;
use super::formats::big;

struct Marker<'a> {
    id: u32,
    frame: u32,
    name: &'a [u8],
}

/// Each is an id, a frame and a counted string, padded to an even length.
fn read(body: &[u8]) -> Vec<Marker<'_>> {
    let mut at = 2;
    let next = |_| {
        let id = big(body, at, 2)?;
        let frame = big(body, at + 2, 4)?;
        let length = big(body, at + 6, 1)? as usize;
        let name = body.get(at + 7..at + 7 + length)?;
        at += (7 + length).next_multiple_of(2);
        Some(Marker { id: id as u32, frame: frame as u32, name })
    };
    (0..big(body, 0, 2).unwrap_or(0)).map_while(next).collect()
}

/// From the body of a MARK chunk: the cue points, and the list of their labels.
pub fn from_aiff(body: &[u8]) -> Vec<Chunk> {
    let markers = read(body);
    if markers.is_empty() {
        return Vec::new();
    }
    let mut cues = (markers.len() as u32).to_le_bytes().to_vec();
    let mut labels = b"adtl".to_vec();
    for Marker { id, frame, name } in markers {
        let id = id.to_le_bytes();
        let frame = frame.to_le_bytes();
        cues.extend([id, frame, *b"data", [0; 4], [0; 4], frame].as_flattened());
        labels.extend([*b"labl", (name.len() as u32 + 5).to_le_bytes(), id].as_flattened());
        labels.extend(name);
        labels.resize((labels.len() + 1).next_multiple_of(2), 0);
    }
    vec![Chunk { id: *b"cue ", body: cues }, Chunk { id: *b"LIST", body: labels }]
}
