// Command publish is the Lambda function that commits a release at its embargo and writes the feed.
package main

import "lintel/internal/deploy/aws/handler"

func main() { handler.Main((*handler.Handlers).Publish) }
