//! Small changes to words.

pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// For places with little room.
pub fn shortened(words: &str, most_chars: usize) -> String {
    if words.chars().count() <= most_chars {
        return words.to_owned();
    }
    words.chars().take(most_chars - 1).collect::<String>().trim_end().to_owned() + "…"
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
