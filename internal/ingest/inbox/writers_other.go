//go:build !linux

package inbox

func writersOf(string) writers { return unknownWriters }
