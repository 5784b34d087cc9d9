package large

import "golang.org/x/sys/unix"

// Both are only advice. A kernel that refuses it costs time or memory, and changes no result.

func askForHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
func discard(memory []byte)         { _ = unix.Madvise(memory, unix.MADV_DONTNEED) }
