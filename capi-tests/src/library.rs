//! Builds a library with Cargo, and C programs against it with `cc`.

use crate::{checked_output, root, sanitizer, target};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// One of the two C libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    /// The API of SGScript 1.4.1.
    V1_4,
    /// The API of SGScript 0.9.
    V0_9,
}

impl Api {
    /// The version, as folder and file names spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::V1_4 => "1.4",
            Self::V0_9 => "0.9",
        }
    }

    /// The folder that holds its `sgscript.h`.
    pub fn include(self) -> PathBuf {
        root().join(match self {
            Self::V1_4 => "include",
            Self::V0_9 => "include/sgscript-0.9",
        })
    }

    /// The library, built from the current source on first use, in the profile of the test itself.
    pub fn library(self) -> &'static Library {
        static BUILT: [OnceLock<Library>; 2] = [const { OnceLock::new() }; 2];
        let find = || target::stage().map_or_else(|| Library::build(self), |stage| Library::installed(self, &stage));
        BUILT[self as usize].get_or_init(find)
    }
}

/// A built library, in a folder of its own under the name that programs ask for.
pub struct Library {
    api: Api,
    /// Where the linker finds it.
    folder: PathBuf,
    file: PathBuf,
}

impl Library {
    fn installed(api: Api, prefix: &Path) -> Self {
        let subfolder = if api == Api::V0_9 { "sgscript-0.9" } else { "" };
        let (place, name) = if target::is_windows() { ("bin", "sgscript.dll") } else { ("lib", "libsgscript.so") };
        Self { api, folder: prefix.join("lib").join(subfolder), file: prefix.join(place).join(subfolder).join(name) }
    }

    fn build(api: Api) -> Self {
        let (manifest, name) = match api {
            Api::V1_4 => ("Cargo.toml", "sgscript"),
            Api::V0_9 => ("crates/api-0.9/Cargo.toml", "sgscript09"),
        };
        let test = std::env::current_exe().expect("the test has a path");
        let own_output = test.ancestors().nth(2).expect("tests are in target/PROFILE/deps");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["build", "--lib", "--manifest-path", manifest]);
        let output = if sanitizer::is_on() {
            sanitizer::instrument_library(&mut cargo, &own_output.join(".."))
        } else {
            let profile = own_output.file_name().filter(|&name| name != "debug").unwrap_or("dev".as_ref());
            cargo.arg("--profile").arg(profile).arg("--target-dir").arg(own_output.join(".."));
            own_output.to_owned()
        };
        checked_output(&mut cargo);

        let folder = output.join(format!("api-{}", api.name()));
        let library = Self { api, file: folder.join(format!("{DLL_PREFIX}sgscript{DLL_SUFFIX}")), folder };
        fs::create_dir_all(&library.folder).expect("the target folder is writable");
        // Another test process may be running the previous copy, so it is replaced and not overwritten.
        let copy = library.folder.join(std::process::id().to_string());
        fs::copy(output.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")), &copy).expect("Cargo built the library");
        fs::rename(copy, library.path()).expect("the target folder is writable");
        library
    }

    /// The shared library file.
    pub fn path(&self) -> PathBuf {
        self.file.clone()
    }

    /// Compiles a C or C++ program. The error is what the compiler said.
    pub fn build_program(&self, source: &Path, program: &Path) -> Result<(), String> {
        if target::is_windows() {
            fs::copy(&self.file, program.with_file_name("sgscript.dll")).expect("the program's folder is writable");
        }
        let mut command = self.compiler_with_input(source, program)?;
        if sanitizer::is_on() {
            sanitizer::link_runtime(&mut command);
        }
        self.link(command.arg(root().join("capi-tests/c/unbuffered.c")), program)
    }

    /// Compiles a native module. The error is what the compiler said.
    pub fn build_module(&self, source: &Path, module: &Path) -> Result<(), String> {
        self.link(self.compiler_with_input(source, module)?.arg("-shared"), module)
    }

    /// The compiler, with `source` as its input. Under the sanitizer the input is an object file beside `product`,
    /// because a compiler that instruments and links in one run adds its own runtime.
    fn compiler_with_input(&self, source: &Path, product: &Path) -> Result<Command, String> {
        let reading = |input: &Path| {
            let mut command = compiler(source);
            command.args(["-w", "-g", "-I"]).arg(self.api.include()).arg(input);
            command
        };
        if !sanitizer::is_on() {
            return Ok(reading(source));
        }
        let object = product.with_extension("o");
        compile(reading(source).args(sanitizer::C_FLAGS).args(["-c", "-o"]).arg(&object))?;
        Ok(reading(&object))
    }

    fn link(&self, command: &mut Command, product: &Path) -> Result<(), String> {
        command.arg("-o").arg(product).arg("-L").arg(&self.folder);
        if target::is_windows() {
            command.args(["-lsgscript", "-static-libgcc", "-static-libstdc++", "-Wl,-Bstatic", "-lpthread"]);
        } else {
            command.arg(format!("-Wl,-rpath,{}", self.folder.display())).args(["-lsgscript", "-lm", "-lpthread"]);
        }
        compile(command)
    }
}

/// Runs a compiler. The error is what it said.
fn compile(command: &mut Command) -> Result<(), String> {
    let output = command.output().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) }
}

/// The target's compiler for the language of `source`, with no input yet.
pub fn compiler(source: &Path) -> Command {
    cc::Build::new()
        .cpp(source.extension().is_some_and(|extension| extension == "cpp"))
        .target(&target::triple())
        .host(env!("TARGET"))
        .opt_level(0)
        .debug(false)
        .warnings(true)
        .cargo_metadata(false)
        .get_compiler()
        .to_command()
}
