package parse

import "fmt"

// ColumnsError refuses a file whose columns a mapping would have to name.
type ColumnsError string

func (e ColumnsError) Error() string { return string(e) }

func unmapped(format string, args ...any) error { return ColumnsError(fmt.Sprintf(format, args...)) }
