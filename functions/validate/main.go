// Command validate is the Lambda function that checks uploads and records their receipts.
package main

import "lintel/internal/deploy/aws/handler"

func main() { handler.Main((*handler.Handlers).Validate) }
