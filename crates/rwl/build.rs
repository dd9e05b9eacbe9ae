fn main() {
    // The specifications are built into the binary.
    println!("cargo::rerun-if-changed=../../specs");
}
