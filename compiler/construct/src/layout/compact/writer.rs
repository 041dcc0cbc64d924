//! Writing the pieces of a compact image in order. The three arrays of the directory and the
//! regions are written side by side, and the header is written last.

use fks_format::Header;
use fks_format::bucket::{BucketWord, Filter};
use fks_format::compact::{Compact, FarWord, GROUP, StoredWord};
use fks_format::order::Address;

use super::outline::Outline;
use super::piece::Piece;
use crate::error::{Abort, Result};
use crate::layout::section::{self, Section};
use crate::layout::unsorted::Unsorted;
use crate::settings::Settings;
use crate::storage::Sink;

pub struct Writer<'a> {
    sink: &'a mut dyn Sink,
    header: Header,
    layout: Compact,
    filters: Section,
    words: Section,
    anchors: Section,
    /// The groups, and then the order table and the tail.
    rest: Section,
    next_bucket: u32,
    /// Where the open group starts, and the words of its far buckets so far.
    anchor: u64,
    far_words: Vec<FarWord>,
    order: Unsorted,
}

impl<'a> Writer<'a> {
    pub fn new(sink: &'a mut dyn Sink, outline: Outline, settings: &Settings) -> Result<Self> {
        sink.clear()?;
        let Outline { header, layout } = outline;
        let mut anchors = Section::at(layout.anchor_address(0));
        anchors.write(sink, &layout.groups_start().to_le_bytes())?;
        Ok(Self {
            sink,
            header,
            layout,
            filters: Section::at(Compact::filter_address(0)),
            words: Section::at(layout.words_start()),
            anchors,
            rest: Section::at(layout.groups_start()),
            next_bucket: 0,
            anchor: layout.groups_start(),
            far_words: Vec::new(),
            order: Unsorted::new(u64::from(header.keys) * Address::LEN as u64, settings),
        })
    }

    /// Appends the buckets of `piece`. Any earlier buckets that have not been written are empty.
    pub fn append(&mut self, piece: &Piece) -> Result<(), Abort> {
        self.header.tally.merge(piece.tally);
        if !self.header.tally.holds(self.header.keys, self.header.buckets) {
            return Err(Abort::TooManyCollisions);
        }
        self.skip_to(piece.first_bucket)?;
        let (mut buckets, mut written) = (&piece.buckets[..], 0);
        while !buckets.is_empty() {
            let room = (GROUP - self.next_bucket % GROUP) as usize;
            let (group, later) = buckets.split_at(room.min(buckets.len()));
            // Far words move a piece's later regions along, so each group has its own base.
            let base = self.rest.end() - written as u64;
            let end = group.last().map_or(written, |bucket| bucket.end);
            self.rest.write(self.sink, &piece.regions[written..end])?;
            self.add_to_group(group.iter().map(|bucket| {
                (
                    bucket.filter,
                    BucketWord { shape: bucket.shape, region: base + bucket.region as u64 },
                )
            }))?;
            (buckets, written) = (later, end);
        }
        for &(position, address) in &piece.addresses {
            self.order.add(u64::from(position) * Address::LEN as u64, &address.to_bytes())?;
        }
        Ok(())
    }

    /// Writes the order table, the schema, the tail and the header, and gives the header.
    pub fn finish(mut self, schema: &[u8]) -> Result<Header> {
        self.skip_to(self.header.buckets)?;
        let Self { sink, header, filters, words, anchors, mut rest, order, .. } = self;
        order.write(&mut rest, sink)?;
        section::finish_image(sink, header, schema, vec![filters, words, anchors, rest])
    }

    /// Writes the filters and the words of `buckets`, which fit in the open group and whose regions
    /// have been written. If they complete the group, it writes its far words and the next anchor.
    fn add_to_group(&mut self, buckets: impl Iterator<Item = (Filter, BucketWord)>) -> Result<()> {
        let word_len = self.layout.offsets().word_len() as usize;
        let (mut filters, mut words, mut count) =
            ([[0; 2]; GROUP as usize], [0; 8 * GROUP as usize], 0);
        for (filter, word) in buckets {
            let bits = match filter {
                Filter::EMPTY => StoredWord::EMPTY_BITS,
                _ => self.stored_word(word).to_bits(),
            };
            filters[count] = filter.0.to_le_bytes();
            words[count * word_len..][..8].copy_from_slice(&bits.to_le_bytes());
            count += 1;
        }
        self.filters.write(self.sink, filters[..count].as_flattened())?;
        self.words.write(self.sink, &words[..count * word_len])?;
        self.next_bucket += count as u32;
        if self.next_bucket % GROUP == 0 || self.next_bucket == self.header.buckets {
            while let Some(FarWord(bits)) = self.far_words.pop() {
                self.rest.write(self.sink, &bits.to_le_bytes())?;
            }
            self.anchor = self.rest.end();
            self.anchors.write(self.sink, &self.anchor.to_le_bytes())?;
        }
        Ok(())
    }

    #[inline]
    fn stored_word(&mut self, word: BucketWord) -> StoredWord {
        self.layout.near_word(word, self.anchor).unwrap_or_else(|| {
            self.far_words.push(word.into());
            StoredWord::Far { index: self.far_words.len() as u64 - 1 }
        })
    }

    fn skip_to(&mut self, bucket: u32) -> Result<()> {
        while self.next_bucket < bucket {
            self.add_to_group(
                [(Filter::EMPTY, BucketWord { shape: None, region: 0 })].into_iter(),
            )?;
        }
        Ok(())
    }
}
