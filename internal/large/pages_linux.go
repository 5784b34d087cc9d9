package large

import "golang.org/x/sys/unix"

// It is only advice, which a kernel without huge pages refuses.
func askForHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
