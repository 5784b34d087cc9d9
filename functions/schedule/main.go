// Command schedule is the Lambda function that wakes indices at their cut-offs and releases.
package main

import "lintel/internal/deploy/aws/handler"

func main() { handler.Main((*handler.Handlers).Schedule) }
