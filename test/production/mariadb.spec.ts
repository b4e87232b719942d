import { describe, expect, it } from '@jest/globals';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';
import { MARIADB, describeWithServer } from '../support/servers.js';
import { useCluster } from './cluster.js';
import { outageCases } from './outage-cases.js';
import { processCases } from './process-cases.js';
import { raceCases } from './race-cases.js';
import { member } from './visitor.js';

describeWithServer(MARIADB, 'two portals on MariaDB', (mariadb) => {
  const cluster = useCluster(() => ({ DATABASE_URL: mariadb.url }));
  raceCases(cluster);
  describe('outages', () => outageCases(cluster, 'MariaDB', mariadb));
  processCases(cluster);

  it(
    'migrates and signs up through a mysql:// URL too',
    async () => {
      await cluster.query('CREATE DATABASE other');
      const DATABASE_URL = `mysql://root@127.0.0.1:${mariadb.port}/other`;
      const portal = await startPortal({ DATABASE_URL });
      try {
        const browser = (await member(portal, 'ada')).elsewhere();
        await browser.logIn(portal);
        expect((await browser.get(portal, '/me')).body.roles).toContain('ROLE_ADMIN');
      } finally {
        await portal.close();
      }
    },
    START_TIMEOUT,
  );
});
