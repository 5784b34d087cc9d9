//go:build unix

package inbox

import (
	"io/fs"
	"time"

	"golang.org/x/sys/unix"
)

func stampsOf(path string) (stamps, error) {
	var st unix.Stat_t
	if err := unix.Stat(path, &st); err != nil {
		return stamps{}, &fs.PathError{Op: "stat", Path: path, Err: err}
	}
	return stamps{size: st.Size, modified: time.Unix(st.Mtim.Unix()), changed: time.Unix(st.Ctim.Unix())}, nil
}
