import { POSTGRES, describeWithServer } from '../support/servers.js';
import { testTypeOrmStore } from './typeorm-suite.js';

describeWithServer(POSTGRES, 'TypeOrmStore on PostgreSQL', (server) => {
  testTypeOrmStore(() => ({ type: 'postgres', url: server.url }));
});
