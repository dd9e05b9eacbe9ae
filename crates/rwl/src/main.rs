/// Loading a specification is mostly small allocations and first touches of pages, and this
/// allocator is much quicker at both.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rwl::cli::main(std::env::args_os()).into()
}
