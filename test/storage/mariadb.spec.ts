import { MARIADB, describeWithServer } from '../support/servers.js';
import { testTypeOrmStore } from './typeorm-suite.js';

describeWithServer(MARIADB, 'TypeOrmStore on MariaDB', (server) => {
  testTypeOrmStore(() => ({ type: 'mariadb', url: server.url }));
});
