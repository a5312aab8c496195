//! The formats of worship programs write each stanza once, and list the order in which they are sung.

use std::collections::HashMap;

use songmap_audio::support::{Error, Result};

use crate::lyrics::text::headings::from_abbreviation;
use crate::lyrics::text::limits::ExpansionBudget;
use crate::lyrics::text::row::SourceRow;

pub(super) struct NamedStanza {
    /// Such as `v1` or `C`.
    pub name: String,
    pub rows: Vec<SourceRow>,
}

/// With an empty `order`, the stanzas are sung as they are written. A stanza that the order leaves
/// out follows at the end, as not sung.
pub(super) fn in_order(stanzas: Vec<NamedStanza>, order: &str) -> Result<Vec<SourceRow>> {
    let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, stanza) in stanzas.iter().enumerate() {
        for name in aliases(&stanza.name) {
            by_name.entry(name).or_default().push(index);
        }
    }
    let mut budget = ExpansionBudget::default();
    let mut rows = Vec::new();
    let mut is_used = vec![false; stanzas.len()];
    let mut sing = |index: usize| -> Result<()> {
        let stanza = &stanzas[index];
        if !stanza.name.is_empty() {
            rows.extend(budget.copy(&[SourceRow::heading(from_abbreviation(&stanza.name))])?);
        }
        rows.extend(budget.copy(&stanza.rows)?);
        rows.extend(budget.copy(&[SourceRow::Blank])?);
        is_used[index] = true;
        Ok(())
    };
    if order.trim().is_empty() {
        (0..stanzas.len()).try_for_each(&mut sing)?;
    }
    for name in order
        .split([' ', ',', '\t', '\n', '\r'])
        .filter(|name| !name.is_empty())
    {
        let named = by_name.get(&name.to_lowercase()).ok_or_else(|| {
            Error::Annotation(format!(
                "the song's order names {name}, but it has no such stanza"
            ))
        })?;
        named.iter().copied().try_for_each(&mut sing)?;
    }
    for (stanza, _) in stanzas.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
        let lines = stanza.rows.iter().filter_map(SourceRow::text);
        rows.extend(lines.map(|line| SourceRow::not_sung(&line.text)));
    }
    Ok(rows)
}

/// The names by which an order may call a stanza: `v1` includes `v1a` and `v1b`, and `c` is `c1`.
fn aliases(name: &str) -> Vec<String> {
    let name = name.to_lowercase();
    let whole = match name.rfind(char::is_numeric) {
        Some(_) => name.trim_end_matches(char::is_alphabetic),
        None => &name,
    };
    let other_spelling = match whole.trim_end_matches(char::is_numeric) {
        letters if letters == whole => format!("{letters}1"),
        letters if whole[letters.len()..] == *"1" => letters.into(),
        _ => whole.into(),
    };
    let mut names = vec![name.clone(), whole.into(), other_spelling];
    names.dedup();
    names
}
