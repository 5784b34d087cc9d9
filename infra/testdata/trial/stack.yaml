name: trial
retention_days: 1
retention_mode: governance
alarm_emails: [operations@example.com]
contributors:
  pns: {principals: ["arn:aws:iam::111122223333:root"]}
  bank: {principals: ["arn:aws:iam::444455556666:role/uploader"]}
