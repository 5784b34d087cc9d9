// Command lintel turns contributors' files into published property indices.
package main

import (
	"os"

	"lintel/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
