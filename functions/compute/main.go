// Command compute is the Lambda function that stages and seals one index's next release.
package main

import "lintel/internal/deploy/aws/handler"

func main() { handler.Main((*handler.Handlers).Compute) }
