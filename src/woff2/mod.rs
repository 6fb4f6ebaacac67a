//! The WOFF2 container. Every client reads it, and only the encoder writes it.
//!
//! <https://www.w3.org/TR/WOFF2/>

mod read;
#[cfg(feature = "encoder")]
mod write;

pub(crate) use read::Woff2;
#[cfg(feature = "encoder")]
pub(crate) use write::{prepare_head, usual_size, write, write_ordinary};

/// The tags that a directory entry names by number.
const KNOWN_TAGS: &[u8] = b"cmapheadhheahmtxmaxpnameOS/2postcvt fpgmglyflocaprepCFF VORG\
    EBDTEBLCgasphdmxkernLTSHPCLTVDMXvheavmtxBASEGDEFGPOSGSUBEBSCJSTFMATHCBDTCBLCCOLRCPALSVG sbix\
    acntavarbdatblocbslncvarfdscfeatfmtxfvargvarhstyjustlcarmortmorxopbdproptrakZapfSilfGlatGloc\
    FeatSill";
