//! The module's functions. The worker writes a request where `reserve` says, calls `answer`, and is given the reply through `reply`.
//! Two strings are all that crosses, so there are no generated bindings, and the build needs no tool for them.

#![allow(unsafe_code)]

use std::cell::RefCell;

use crate::Engine;

#[link(wasm_import_module = "worker")]
unsafe extern "C" {
    /// Both only read that many bytes of UTF-8 there, before they return.
    safe fn reply(text: *const u8, length: usize);
    safe fn panicked(text: *const u8, length: usize);
}

/// It is smaller and faster than the standard one.
#[cfg(target_family = "wasm")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static ENGINE: RefCell<Engine> = RefCell::new({
        std::panic::set_hook(Box::new(|panic| {
            let message = panic.to_string();
            panicked(message.as_ptr(), message.len());
        }));
        Engine::default()
    });
}

#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        *request = vec![0; length];
        request.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn answer() {
    let text = ENGINE.with_borrow_mut(|engine| engine.answer(&String::from_utf8_lossy(&REQUEST.take())));
    reply(text.as_ptr(), text.len());
}
