//! What the two C libraries share.
