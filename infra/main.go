// Command infra is the CDK app that deploys Lintel on AWS.
package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/aws/jsii-runtime-go"
)

func main() {
	err := run()
	jsii.Close()
	if err != nil {
		fmt.Fprintln(os.Stderr, "infra:", err)
		os.Exit(1)
	}
}

func run() error {
	d, err := readDeployment(cmp.Or(os.Getenv("LINTEL_DEPLOYMENT"), "deployment"))
	if err != nil {
		return err
	}
	return synthesize(d, "build/functions", cmp.Or(os.Getenv("CDK_OUTDIR"), "cdk.out"))
}
