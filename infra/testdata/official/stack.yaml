name: trial
retention_days: 1
retention_mode: governance
alarm_emails: [operations@example.com]
