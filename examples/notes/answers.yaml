siteName: Ada's notes
accept: yes
database: notes
email: ada@example.com
password: change this password
