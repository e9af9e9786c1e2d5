//! Files as people save them: other encodings, line ends and spellings give the same result.
