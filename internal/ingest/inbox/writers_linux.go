package inbox

import (
	"errors"

	"golang.org/x/sys/unix"
)

// writersOf tries for a read lease, which Linux refuses while the file is open for writing. Only the file's
// owner or a privileged process may ask, and a network file system may not know.
func writersOf(path string) writers {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return unknownWriters
	}
	_, err = unix.FcntlInt(uintptr(fd), unix.F_SETLEASE, unix.F_RDLCK)
	var system unix.Statfs_t
	remote := unix.Fstatfs(fd, &system) != nil || system.Type == unix.NFS_SUPER_MAGIC
	_ = unix.Close(fd) // That ends the lease.
	switch {
	case remote:
	case err == nil:
		return noWriter
	case errors.Is(err, unix.EAGAIN):
		return someWriter
	}
	return unknownWriters
}
