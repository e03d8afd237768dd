//! Makes the lengths and checksums in an input right, so that mutations reach the parsers behind them.

/// How a file of our bytecode starts, and one of SGScript 1.4.1 with 64-bit numbers.
pub const OURS: &[u8] = b"SGS\0\xff\x01";
pub const ORIGINAL: &[u8] = b"SGS\0\x01\x04\x01\x08\x08";
pub const PICKLE: &[u8] = b"\x89SGP";

/// Corrects the header of a bytecode file of either format.
pub fn bytecode(file: &mut [u8]) {
    let length = file.len();
    if file.starts_with(OURS) && length >= 18 {
        let checksum = crc32fast::hash(&file[18..]);
        file[6..14].copy_from_slice(&(length as u64).to_le_bytes());
        file[14..18].copy_from_slice(&checksum.to_le_bytes());
    } else if file.starts_with(ORIGINAL) && length >= 14 {
        let (length, little_endian) = (length as u32, file[9] & 1 == 1);
        file[10..14].copy_from_slice(&if little_endian { length.to_le_bytes() } else { length.to_be_bytes() });
    }
}

/// Corrects each bytecode file in serialized data, where its length comes before it.
pub fn functions(data: &mut [u8]) {
    for start in 4..data.len() {
        if data[start..].starts_with(b"SGS\0") {
            let length = u32::from_le_bytes(data[start - 4..start].try_into().unwrap());
            data[start..].get_mut(..length as usize).map(bytecode);
        }
    }
}

/// Corrects the checksum at the end of a binary pickle.
pub fn pickle(data: &mut [u8]) {
    if let Some((contents, checksum)) = data.split_last_chunk_mut().filter(|(data, _)| data.starts_with(PICKLE)) {
        *checksum = crc32fast::hash(contents).to_le_bytes();
    }
}
