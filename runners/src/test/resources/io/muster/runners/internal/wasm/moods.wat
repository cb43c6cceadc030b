;; Echoes its input, then misbehaves in the way that the first letter picks.
(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_prestat_get" (func $folder (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
  (memory (export "memory") 1)
  (table $table 0 funcref)

  (func $is (param $letter i32) (result i32)
    (i32.eq (i32.load8_u (i32.const 64)) (local.get $letter)))
  (func $echo
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))))
  (func $recurse (call $recurse))

  (func (export "_start")
    (i32.store (i32.const 0) (i32.const 64))
    (i32.store (i32.const 4) (i32.const 1024))
    (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 4)))
    (call $echo)

    (if (call $is (i32.const 0x67)) ;; grow
      (then (loop $again (drop (memory.grow (i32.const 1))) (br $again))))
    (if (call $is (i32.const 0x74)) ;; table
      (then (drop (table.grow $table (ref.null func) (i32.const 9000000)))))
    (if (call $is (i32.const 0x72)) ;; recurse
      (then (call $recurse)))
    (if (call $is (i32.const 0x6c)) ;; loop
      (then (loop $again (br $again))))
    (if (call $is (i32.const 0x70)) ;; print
      (then (loop $again (call $echo) (br $again))))
    (if (call $is (i32.const 0x75)) ;; unreachable
      (then unreachable))
    (if (call $is (i32.const 0x66)) ;; files: exits with the error of asking for an open folder
      (then (call $exit (call $folder (i32.const 3) (i32.const 16)))))

    ;; The exit code is 0 only if no earlier job's state is left.
    (call $exit (i32.add (table.size $table) (i32.sub (memory.size) (i32.const 1))))))
