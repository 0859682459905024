//! The `flowlanes` command. It uses nothing but the library's public interface.

mod cli;

/// Scenes are many small lists, which this allocator makes markedly quicker than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
