//! Packs values into bytes, the most significant bit first.

#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    /// Its lowest `pending_count` bits wait to be written. That count stays below 32.
    pending: u64,
    pending_count: u32,
}

impl BitWriter {
    /// `value` must fit in `bit_count` bits, which are at most 32.
    pub fn write(&mut self, value: u32, bit_count: u32) {
        self.pending = self.pending << bit_count | u64::from(value);
        self.pending_count += bit_count;
        if self.pending_count >= 32 {
            self.pending_count -= 32;
            let word = (self.pending >> self.pending_count) as u32;
            self.bytes.extend(word.to_be_bytes());
        }
    }

    /// In two's complement.
    pub fn write_signed(&mut self, value: i32, bit_count: u32) {
        self.write(
            value.cast_unsigned() & (u32::MAX >> (32 - bit_count)),
            bit_count,
        );
    }

    /// The quotient `value >> parameter` as this many zeros and a one, and then the remainder.
    pub fn write_rice(&mut self, value: u32, parameter: u32) {
        let stop_bit = 1 << parameter;
        let mut zero_count = value >> parameter;
        while zero_count + parameter >= 32 {
            let run = zero_count.min(32);
            self.write(0, run);
            zero_count -= run;
        }
        self.write(
            stop_bit | value & (stop_bit - 1),
            zero_count + 1 + parameter,
        );
    }

    /// Pads the last byte with zeros.
    pub fn into_bytes(mut self) -> Vec<u8> {
        let length = self.bytes.len() + self.pending_count.div_ceil(8) as usize;
        self.write(0, 32 - self.pending_count);
        self.bytes.truncate(length);
        self.bytes
    }
}
