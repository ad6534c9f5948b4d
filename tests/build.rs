//! Sets `cfg(real_data)` when the data folder is named, so that its tests otherwise show as ignored.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(real_data)");
    println!("cargo::rerun-if-env-changed=HOROPTER_DATA");
    if std::env::var_os("HOROPTER_DATA").is_some() {
        println!("cargo::rustc-cfg=real_data");
    }
}
